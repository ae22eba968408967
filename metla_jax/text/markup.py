"""HTML, Markdown, note marks, emoji and whatever else is no prose are found in a line here."""

import html
from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import NamedTuple

import regex

from metla_jax.text.placeholders import VALUE


class Kind(Enum):
    """Each stretch of a line is of one kind, which says how it comes through a translation."""

    WORD = auto()  # The rules see it: a word, or a mark such as a comma.
    SPACE = auto()
    VALUE = auto()  # It takes a word's place, and is copied.
    OPEN = auto()  # With its partner, it goes round the translation of what lies between them.
    CLOSE = auto()
    CLING = auto()  # It stays with the word that it touches.
    WALL = auto()  # It stays where it is, and no word crosses it.
    BLOCK = auto()  # It is a wall that also ends a sentence.


class Span(NamedTuple):
    """A span is one piece of markup."""

    start: int
    end: int
    kind: Kind
    partner: int = -1  # Where the other end of a pair starts.


_BLOCK_TAG = regex.compile(
    "address|article|aside|blockquote|body|br|button|caption|d[dlt]|details|div|figcaption|figure|footer|form"
    "|h[1-6r]|head|header|html|label|li|link|main|meta|nav|[ou]l|option|p|section|summary|table|tbody|t[dhr]"
    "|tfoot|thead|title"
)
_INLINE_TAG = regex.compile("[abiqsu]|abbr|big|cite|del|em|font|ins|mark|small|span|strong|su[bp]")
_EMPTY_TAG = regex.compile("img|input|wbr")
_PICTURE = r"\p{Extended_Pictographic}\p{Regional_Indicator}"
_REFERENCE = r"\[[^\W\d][\w -]{0,50}\]"
ENTITY = r"&(?:[A-Za-z]\w{1,30}|\#\d{1,7}|\#[xX][0-9a-fA-F]{1,6});"
# The first group that matches names what was found.
_GROUPS = {
    "block": r"""
        ^[ \t]*+ (?: >++[ ]?+ | (?: \#{1,6} | [-–—•*+] | \d{1,3}[.)]
                                  | \[[ xX]\] | \[![A-Z]{3,9}\] | \[\^?[\w -]{1,50}\]: )[ \t]++ )++(?=.*\w)
      | \t | \|(?<=^[ ]{0,8}\|.{0,2000})                                      # The cells of a table.
    """,
    "code": r"""
        (?P<ticks>`{1,3})[^`]{1,500}(?P=ticks)
      | <(?P<verbatim>(?i:code|kbd|samp|tt|var|script|style|pre))\b[^<>]{0,300}>.{0,5000}?</(?P=verbatim)>
      | <(?:https?://|mailto:)[^\s<>]{1,2000}>
      | (?<![\w.-])(?:[a-z]{2,10}://|www\.)
        (?:[^\s<>"“”«»()\[\]\p{Han}。，]|\([^\s()]{0,200}\)){1,2000}(?<![.,;:!?'’*_])
      | (?<![^\s(]) (?: --\w[\w-]*+(?:=[^\s,]*[^\s,.])? | [§¶]++\d++[a-z]?\b )
      | (?<![^\s(]) (?: \*?\.(?:[a-z]|[A-Z]{2})\w++ | \.\.?/[\w./-]{0,200}[\w/] )  # A file's name or ending.
      | (?<=[ ])-[a-z]{1,3}\b(?![-'’])                                        # A short option.
      | (?<![\w.,:])\d++(?:[.,:]\d++)*+[–—]\d++(?:[.,:]\d++)*+\b              # A range.
      | (?<=[ ])&(?:amp|lt|gt);(?=[ ])
    """,
    "value": rf"(?:{VALUE})++",
    "tag": r"""
        <(?P<end>/)?(?P<name>[A-Za-z][\w:.-]{0,30})(?P<inside>\s(?:"[^"]{0,2000}"|[^<>"]){0,2000}+)?+/?>
    """,
    "cling": rf"""
        <!--.{{0,5000}}?--> | <[!?][A-Za-z][^<>]{{0,500}}>
      | [\d\#*]\ufe0f?\u20e3
      | [{_PICTURE}][{_PICTURE}\p{{Emoji_Modifier}}\ufe0e\ufe0f\u200d\U000e0020-\U000e007f]*+
      | [†‡]++ | (?<=\p{{L}}{{3}}|\p{{P}})[⁰¹²³⁴-⁹]++ | (?<=[.,;:!?])\[[a-z]\](?!\()    # Note marks.
      | (?<=\S)\[(?:\d{{1,3}}(?:[,–-][ ]?\d{{1,3}})*+|\^\w{{1,20}})\](?!\()
    """,
    "entity": ENTITY,
    "link": rf"!?\[(?=[^\[\]]{{0,500}}\](?:\(|{_REFERENCE}))",
    "address": rf"\](?:\((?:[^()]|\([^()]{{0,200}}\)){{0,2000}}+\)|{_REFERENCE})",
    "emphasis": r"(?<![\\*])\*{1,3}+(?!\*) | (?<![\\_])_{1,3}+(?!_) | (?<![\\~])~~(?!~)",
}
_FOUND = regex.compile("|".join(f"(?P<{name}>{group}\n)" for name, group in _GROUPS.items()), regex.VERBOSE)
_MAY_HAVE_MARKUP = regex.compile(r"[^\p{L}\p{M} ,.?!'’\"]|(?<!\S)\.|www\.")
_MOST_OPEN = 50


def find_markup(line: str, is_word: Callable[[str, bool], bool]) -> list[Span]:
    """Finds the markup, from left to right.

    `is_word` tells whether the rules translate what would be copied. It is told if that is a placeholder.
    """
    if not _MAY_HAVE_MARKUP.search(line):
        return []
    spans: list[Span] = []
    waiting: list[
        tuple[str, Span, Kind | None]
    ] = []  # Each opener's name, and its kind if it is never closed.

    def give_up(first: int) -> None:
        spans.extend(span._replace(kind=kind) for _, span, kind in waiting[first:] if kind)
        del waiting[first:]

    for name, span, alone, may_open, may_close in _candidates(line, is_word):
        names = [opened for opened, _, _ in waiting]
        if may_close and name in names:
            give_up(len(names) - names[::-1].index(name))
            opener = waiting.pop()[1]
            spans += (
                opener._replace(kind=Kind.OPEN, partner=span.start),
                span._replace(kind=Kind.CLOSE, partner=opener.start),
            )
        elif may_open and len(waiting) < _MOST_OPEN:
            waiting.append((name, span, alone))
        elif alone:
            spans.append(span._replace(kind=alone))
    give_up(0)
    return sorted(spans)


def _candidates(
    line: str, is_word: Callable[[str, bool], bool]
) -> Iterator[tuple[str, Span, Kind | None, bool, bool]]:
    """Yields each one's name, its place, its kind without a partner, and whether it may open and close."""
    for found in _FOUND.finditer(line):
        text, group, span = found[0], found.lastgroup, Span(*found.span(), Kind.WORD)
        before, after = line[max(span.start - 1, 0) : span.start], line[span.end : span.end + 1]
        if group in ("code", "value"):
            yield "", span, None if is_word(text, group == "value") else Kind.VALUE, False, False
        elif group == "tag":
            yield _tag(found, span)
        elif group == "entity":
            yield "", span, _kind_of_entity(html.unescape(text), before + after), False, False
        elif group in ("link", "address"):
            yield "[", span, Kind.WALL, group == "link", group == "address"
        elif group == "emphasis":
            may_open, may_close = (
                bool(after.strip()) and not before.isalnum(),
                bool(before.strip()) and not after.isalnum(),
            )
            yield text, span, None, may_open, may_close
        else:
            yield "", span, Kind.BLOCK if group == "block" else Kind.CLING, False, False


def _tag(found: regex.Match[str], span: Span) -> tuple[str, Span, Kind | None, bool, bool]:
    name, is_end = found["name"].lower(), bool(found["end"])
    if _BLOCK_TAG.fullmatch(name):
        return name, span, Kind.BLOCK, False, False
    if _EMPTY_TAG.fullmatch(name) or found[0].endswith("/>"):
        return name, span, Kind.CLING, False, False
    # A bare <um> with no end tag is more likely an infix, and <b and c> a comparison.
    is_sure = (
        is_end or "=" in (found["inside"] or "") or (_INLINE_TAG.fullmatch(name) and not found["inside"])
    )
    return f"<{name}", span, Kind.WALL if is_sure else None, not is_end, is_end


def _kind_of_entity(character: str, neighbours: str) -> Kind | None:
    """Returns None for a letter or an apostrophe, which is part of its word."""
    if character.isalpha() or (character in "'’" and len(neighbours) == 2 and neighbours.isalpha()):
        return None
    return Kind.WALL if character in "\"'“”„‘’«»" else Kind.CLING


def without_markup(text: str) -> str:
    """Returns a sentence as training sees it: with its values, but with no tags, emphasis or emoji."""
    spans = [span for span in find_markup(text, lambda *_: True) if text[span.start] not in "-–—•0123456789"]
    pieces, at = list[str](), 0
    for start, end, kind, _ in spans:
        is_gap = kind is Kind.BLOCK or (
            text[max(start - 1, 0)].isalnum() and text[end : end + 1].isalnum() and kind is Kind.CLING
        )
        pieces += text[at:start], " " * is_gap
        at = end
    return " ".join("".join([*pieces, text[at:]]).split())
