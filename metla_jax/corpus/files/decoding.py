"""Turns bytes into text. Every file that a user hands over is decoded here."""

import codecs
import logging
import re
from collections.abc import Callable

from metla_jax.corpus.files.limits import MOST_LINES, past_limit
from metla_jax.errors import InputError

log = logging.getLogger("metla_jax")

Tell = Callable[[str], None]

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARATION = re.compile(
    rb"""\A\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)|^"Content-Type:[^"\n]*charset=\s*([\w.-]+)""", re.M
)
_NOT_TEXT = {
    rb"PK\x03\x04": "a zip archive, or an office document",
    rb"%PDF-\d": "a PDF file",
    rb"\{\\rtf": "an RTF document",
    rb"\xd0\xcf\x11\xe0": "an office document",
    rb"BZh\d1AY": "packed with bzip2",
    rb"\xfd7zXZ": "packed with xz",
    rb"\xde\x12\x04\x95": "a compiled gettext catalogue",
}
_HEAD = 1 << 14
_SAVE_AS_UTF8 = "Save it as UTF-8 text, or, for sentences, name its encoding with --encoding"


def decode(
    data: bytes,
    name: object,
    encoding: str | None = None,
    first_line: int = 1,
    tell: Tell = log.warning,
) -> str:
    """Returns the text, with line feeds between its lines. `tell` hears of a guessed encoding."""
    for start, kind in _NOT_TEXT.items():
        if first_line == 1 and re.match(start, data):
            raise InputError(f"this is {kind}, and not plain text", "Save or unpack it as text.", file=name)
    encoding = marked_encoding(data) or encoding or wide_encoding(data)
    if not (
        encoding or is_utf8(data)
    ):  # Editors convert a file to UTF-8, and leave its declaration as it was.
        encoding = _declared(data) or _worked_out(data, name, first_line, tell)
    text = decode_as(data, name, encoding or "utf-8", first_line)
    # Among line feeds, a stray carriage return is white space, not the end of a line.
    text = text.replace("\r\n", "\n") if "\n" in text else text.replace("\r", "\n")
    if (at := text.find("\0")) >= 0:
        line = first_line + text.count("\n", 0, at)
        raise InputError(
            "there are NUL bytes, as in a binary file", f"{_SAVE_AS_UTF8}.", file=name, line=line
        )
    if text.count("\n") > MOST_LINES:
        raise past_limit("the file", MOST_LINES, "lines", name)
    return text.lstrip("\ufeff")


def marked_encoding(data: bytes) -> str | None:
    """Returns the encoding that a byte order mark names, if the data begins with one."""
    return next((encoding for mark, encoding in _BYTE_ORDER_MARKS if data.startswith(mark)), None)


def wide_encoding(data: bytes) -> str | None:
    """Detects unmarked UTF-16 or UTF-32, whose spaces and line ends are ASCII among zeros in any script."""
    if b"\0" not in (head := data[:_HEAD]):
        return None
    texts = {
        e: head.decode(e, errors="replace") for e in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
    }
    plain = {e: len(re.findall(r"[\t\n\r -~]", text)) for e, text in texts.items() if "\0" not in text}
    best = max(plain, key=plain.__getitem__, default=None)
    return best if best and plain[best] >= max(2, len(texts[best]) / 20) else None


def is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeError:
        return False
    return True


def decode_as(data: bytes, name: object, encoding: str, first_line: int) -> str:
    """Decodes in just that encoding, or raises `InputError` with the line that is not in it."""
    try:
        # What is called Latin-1 is in practice Windows-1252, which has quotation marks for its controls.
        is_windows = codecs.lookup(encoding).name == "iso8859-1" and not re.search(
            b"[\x81\x8d\x8f\x90\x9d]", data
        )
        text = data.decode("cp1252" if is_windows else encoding)
        text.encode()  # Some codecs let half a surrogate pair through.
    except UnicodeError as error:
        line = first_line + data.count(b"\n", 0, getattr(error, "start", 0))
        raise InputError(f"this is not {encoding} text", f"{_SAVE_AS_UTF8}.", file=name, line=line) from None
    except (LookupError, ValueError):
        raise InputError(f"'{encoding}' is not a text encoding", "Try utf-8, utf-16 or cp1252.") from None
    return text


def _declared(data: bytes) -> str | None:
    """Returns the legacy encoding that an XML or PO file names, if it names one."""
    found = _DECLARATION.search(data[:_HEAD].replace(b"\r", b"\n"))
    try:
        encoding = codecs.lookup((found[1] or found[2]).decode()).name if found else None
    except LookupError:
        return None
    return None if encoding and encoding.startswith(("utf", "ascii")) else encoding


def _worked_out(data: bytes, name: object, first_line: int, tell: Tell) -> str:
    from metla_jax.corpus.files import code_pages

    if b"\0" not in data and (page := code_pages.only_reading(data)):
        tell(
            f"{name}: not UTF-8, so read as {page}. If its accents look wrong, name another with --encoding."
        )
        return page
    lenient = data.decode(errors="surrogateescape")
    strays = re.findall("[\udc80-\udcff]", lenient)
    line = first_line + lenient.count("\n", 0, lenient.index(strays[0]))
    if b"\0" in data:
        cause, remedy = "this is not text", f"{_SAVE_AS_UTF8}."
    elif len(lenient) - len(lenient.encode("ascii", errors="ignore")) >= 2 * len(strays):
        cause, remedy = "this line is not UTF-8, though the rest is", "Type its accented letters again."
    else:
        cause, remedy = "this is not utf-8 text", f"{_SAVE_AS_UTF8}: {code_pages.suggestions(data)}."
    raise InputError(cause, remedy, file=name, line=line)
