"""Parses the lines of a PO file into entries, and undoes the C escapes in their strings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from metla_jax.corpus.files.decoding import decode_as
from metla_jax.corpus.tables.table import Notes
from metla_jax.errors import InputError

_KEYWORD = re.compile(r"(msgctxt|msgid_plural|msgid|msgstr)(?:\s*\[\s*([0-9]{1,9})\s*\])?[\s\u200b]*")
# What may come after each keyword within an entry. A plural form is written here without its number.
_FOLLOWERS = {
    "msgctxt": ("msgid",),
    "msgid": ("msgstr", "msgid_plural"),
    "msgid_plural": ("msgstr[…]",),
    "msgstr": (),
    "msgstr[…]": ("msgstr[…]",),
}
_OBSOLETE = re.compile(r"#~\s*(msgid\b)?(msgctxt)?")
_FUZZY = re.compile(r"#[,=](?:.*,)?\s*+fuzzy\s*+(?:,|$)")
_STRING = re.compile(r'"((?:[^"\\]|\\.)*+)"')
_STRINGS = re.compile(rf"((?:{_STRING.pattern}\s*+)++)(?:#.*)?")
_CURLY_STRING = re.compile(r'["“”](.*)["“”]')
_LOOSE_STRING = re.compile(r'"((?:[^\\]|\\.)*)"[\s;,]*+(?:#[^"]*+)?')
_ESCAPE = re.compile(r"\\(?:([0-7]{1,3})|x([0-9a-fA-F]+)|(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})|(.))")
_CHARACTERS = dict(zip("abfnrtv\\\"'?", "\a\b\f\n\r\t\v\\\"'?", strict=True))
# In Shift JIS and Big5, a character's second byte may stand unescaped, as ASCII.
_BYTES = re.compile("[\udc80-\udcff][\0-\x7f\udc80-\udcff]*")


@dataclass(slots=True)
class Text:
    """Holds the string of one keyword, in pieces. An escaped byte above 127 is a surrogate until decoded."""

    line: int
    pieces: list[str] = field(default_factory=list)

    def decoded(self, charset: str, file: str) -> str:
        """Joins the pieces, and then reads their escaped bytes, since one character may span two pieces."""

        def characters(found: re.Match[str]) -> str:
            return decode_as(found[0].encode("ascii", "surrogateescape"), file, charset, self.line)

        try:
            return _BYTES.sub(characters, "".join(self.pieces))
        except InputError:
            cause = f"the escaped bytes of the string that begins here are not {charset} text"
            remedy = "Correct the charset in the header, or name it with --encoding."
            raise InputError(cause, remedy, file=file, line=self.line) from None


@dataclass(slots=True)
class Entry:
    """Holds one message of a catalogue, with its translations."""

    is_fuzzy: bool
    texts: dict[str, Text] = field(default_factory=dict)  # By keyword.
    forms: dict[int, Text] = field(default_factory=dict)  # By the number in msgstr[…].


def read_entries(lines: Sequence[str], notes: Notes) -> Iterator[Entry]:
    """Yields the complete entries, and notes the obsolete ones. Raises `InputError` at a broken line."""
    entry, text, keyword = Entry(False), Text(0), ""  # The keyword is empty between entries.
    is_fuzzy, first_comment = False, 0
    for number, line in enumerate(lines, start=1):
        if not (line := line.replace("\r", " ").strip().strip("\ufeff\u200b")):
            continue
        found = _KEYWORD.match(line)
        if not found and line[0] != "#":
            if not keyword or line[0] not in '"“”':
                raise _broken("the line is not a comment, a keyword or more of a string", notes, number)
            text.pieces += _pieces(line, notes, number)
            continue
        _check_has_string(text, notes)
        previous, keyword = keyword, found[1] + "[…]" * bool(found[2]) if found else ""
        if keyword not in _FOLLOWERS.get(previous, ()):
            if previous.startswith("msgstr"):
                yield entry
            elif previous:
                raise _broken(f"{' or '.join(_FOLLOWERS[previous])} should come here", notes, number)
            if keyword not in ("", "msgctxt", "msgid"):
                raise _broken(f"this {keyword} has no msgid of its own", notes, number)
            if keyword:
                entry, is_fuzzy, first_comment = Entry(is_fuzzy), False, 0
        if found:
            text = Text(number, _pieces(line[found.end() :], notes, number))
            if not found[2]:
                entry.texts[keyword] = text
            elif entry.forms.setdefault(int(found[2]), text) is not text:
                raise _broken(f"the entry has msgstr[{found[2]}] already", notes, number)
        elif (obsolete := _OBSOLETE.match(line)) and obsolete[1]:
            notes.skip(first_comment or number, "it is obsolete")
            is_fuzzy, first_comment = False, 0
        elif not obsolete or obsolete[2]:
            is_fuzzy, first_comment = is_fuzzy or bool(_FUZZY.match(line)), first_comment or number
    _check_has_string(text, notes)
    if keyword.startswith("msgstr"):
        yield entry
    elif keyword:
        notes.skip(text.line, "it has no msgstr, so the file may be cut off")


def _check_has_string(text: Text, notes: Notes) -> None:
    if text.line and not text.pieces:
        raise _broken("the keyword has no string", notes, text.line)


def _pieces(written: str, notes: Notes, line: int) -> list[str]:
    """Returns the unescaped strings of one line. The slips of hand editing are read where they are clear."""
    if not written:
        return []
    if curly := _CURLY_STRING.fullmatch(written):
        written = f'"{curly[1]}"'
    if strings := _STRINGS.fullmatch(written):
        pieces = _STRING.findall(strings[1])
    elif loose := _LOOSE_STRING.fullmatch(written):
        notes.add("this breaks the rules of PO, so all between its outer quotes is read as text", line)
        pieces = [loose[1]]
    else:
        raise _broken("a string must begin and end with a double quote, on one line", notes, line)
    return [_ESCAPE.sub(lambda escape: _unescaped(escape, notes, line), piece) for piece in pieces]


def _unescaped(escape: re.Match[str], notes: Notes, line: int) -> str:
    octal, hexadecimal, universal, character = escape.groups()
    if character:
        if character not in _CHARACTERS:
            notes.add(f"{escape[0]} is not an escape, so its backslash is left out (\\\\ keeps one)", line)
        return _CHARACTERS.get(character, character)
    code = int(octal, 8) if octal else int(hexadecimal or universal[1:], 16)
    if not 0 < code <= (0x10FFFF if universal else 0xFF) or 0xD800 <= code <= 0xDFFF:
        remedy = "Write the character itself. Note that \\x takes all the hexadecimal digits after it."
        cause = f"the escape {escape[0][:20]} stands for no text"
        raise InputError(
            cause, remedy if hexadecimal else "Write the character itself.", file=notes.file, line=line
        )
    return chr(code if universal or code < 0x80 else 0xDC00 + code)


def _broken(reason: str, notes: Notes, line: int) -> InputError:
    remedy = 'Each entry has a line msgid "…" and a line msgstr "…".'
    return InputError(f"this breaks the rules of a PO file: {reason}", remedy, file=notes.file, line=line)
