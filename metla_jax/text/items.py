"""A line is cut into items here: words, marks, spaces and markup. Together they spell it as written."""

import html
import unicodedata
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import regex

from metla_jax.text.markup import ENTITY, Kind, Span, find_markup
from metla_jax.text.normalising import tidy
from metla_jax.text.pieces import is_unspaced
from metla_jax.text.tokens import BRACKETS, is_mark, token_spans

WORDSPACE = "፡"  # Ethiopic parts its words with it.
HOLE = "\x1e"  # In an item's word, it stands for a value. It is white space, so no real word holds it.
_INVISIBLE = r"[\p{Cf}\p{Cc}]"
_LIKE_SPACE = regex.compile(
    rf"(?<![\p{{L}}\p{{M}}\p{{Cf}}]){_INVISIBLE}++|[\p{{Cf}}--[\u200c\u200d]]++(?![\p{{L}}\p{{M}}])|[\x1c-\x1f]"
    rf"|(?<=[A-Za-z])[\u200c\u200d]++(?![\p{{L}}\p{{M}}])|(?<!{WORDSPACE}){WORDSPACE}(?!{WORDSPACE})",
    regex.VERSION1,
)
_ENTITY = regex.compile(ENTITY)
_ARROW = regex.compile("[←-⇿⟵-⟿]")
_LETTERS = r"[\p{L}\p{M}\u200c\u200d]"
_PROSE = regex.compile(rf"{_LETTERS}+(?:['’-]{_LETTERS}+)*")
_NO_PROSE = regex.compile(r"^[$#@%\\/<]|^~/|\w_+\w|@|\w\.\w|\d\p{L}|\p{L}\d|\\\w|/.*/")
# A line may pair its marks in more styles than training knows, and close one with any of several.
_CLOSERS = BRACKETS | {
    "“": "”“", "„": "“”", "”": "”", "‚": "‘’", "’": "’", "»": "«»", "‹": "›", "›": "‹›",
    "{": "}", "［": "］", "｛": "｝", "〝": "〞〟",
}  # fmt: skip
_MOST_OPEN, _LONGEST_WORD = 50, 200


@dataclass
class Item:
    """An item is one stretch of a line."""

    kind: Kind
    text: str  # As it was written.
    word: str = ""  # As the rules see it.
    values: tuple[str, ...] = ()  # One for each HOLE in the word.
    partner: int = -1  # The number of the item at the other end of a pair of tags or quotation marks.
    depth: int = 0  # The quotations and brackets that are open after it.
    is_known: bool = False
    pair: tuple[str, ...] = ()  # The two quotation marks or brackets of which it is one.
    opens: bool = False  # Whether it is the first of those.


class Reader(NamedTuple):
    """A translator says here how its source is read."""

    letters: str = ""  # Signs that are letters.
    knows: Callable[[str], bool] = lambda _: False  # Whether the rules have a line for a word.
    translates: Callable[[str], bool] = lambda _: False  # Whether they translate a placeholder as text.
    named_marks: Container[str] = ()  # The user's patterns name these quotation marks, which so are words.
    has_links: bool = True  # Whether it tells which words translate which. If not, no word crosses a tag.


def is_enclosing(token: str) -> bool:
    """Tells whether a token is a quotation mark or a bracket."""
    return len(token) == 1 and (token in _CLOSERS or unicodedata.category(token) in ("Ps", "Pe", "Pi", "Pf"))


def closers_of(mark: str) -> str:
    """Returns the marks that may close this one, which are none if it opens nothing."""
    return _CLOSERS.get(mark) or chr(ord(mark) + 1) * (unicodedata.category(mark) == "Ps")


def read_items(line: str, reader: Reader) -> list[Item]:
    """Cuts a line into its items, and pairs its tags, quotation marks and brackets."""

    def is_word(text: str, is_placeholder: bool) -> bool:
        return (reader.translates if is_placeholder else reader.knows)(tidy(text))

    spans = [span for span in find_markup(line, is_word) if not _is_in_known_word(line, span, reader)]
    seen, values = _seen(line, spans), [span for span in spans if span.kind is Kind.VALUE][::-1]
    tokens = (Span(*place, Kind.WORD) for place in token_spans(seen, reader.letters))
    items: list[Item] = []
    numbers, at = dict[int, int](), 0
    for start, end, kind, partner in sorted(
        [*tokens, *(span for span in spans if span.kind is not Kind.VALUE)]
    ):
        items += [Item(Kind.SPACE, line[at:start])] * (start > at)
        if kind is Kind.WORD:
            inside = []
            while values and values[-1].start < end:
                inside.append(values.pop())
            items += _words(line, start, end, inside, reader)
        elif kind is Kind.WALL and line[start] == "&":  # It is a quotation mark, and is paired as one.
            items.append(Item(Kind.WORD, line[start:end], html.unescape(line[start:end])))
        else:
            numbers[start] = len(items)
            items.append(Item(kind, line[start:end]))
            if kind is Kind.CLOSE:
                items[-1].partner, items[numbers[partner]].partner = numbers[partner], numbers[start]
        at = end
    items += [Item(Kind.SPACE, line[at:])] * (at < len(line))
    _pair_walls(items, reader)
    return items


def _is_in_known_word(line: str, span: Span, reader: Reader) -> bool:
    """Tells whether a note mark or the like is only a part of a word that the rules have a line for."""
    if span.kind is not Kind.CLING:
        return False
    before = line[max(span.start - _LONGEST_WORD, 0) : span.start].rpartition(" ")[2]
    after = line[span.end : span.end + _LONGEST_WORD].partition(" ")[0].rstrip(".,;:!?")
    return bool(before or after) and reader.knows(tidy(before + line[span.start : span.end] + after))


def _seen(line: str, spans: Sequence[Span]) -> str:
    """Returns a text as long as the line, with a letter for each sign of a value, and markup as spaces."""
    pieces, at = list[str](), 0
    for start, end, kind, _ in spans:
        pieces += line[at:start], ("x" if kind is Kind.VALUE else " ") * (end - start)
        at = end
    seen = "".join([*pieces, line[at:]])
    if not (seen.isascii() and seen.isprintable()):
        seen = _LIKE_SPACE.sub(lambda found: " " * len(found[0]), seen)
        seen = seen.replace("\u200b", " ") if is_unspaced(seen) else seen
    return _ENTITY.sub(lambda found: "x" * len(found[0]), seen) if "&" in seen else seen


def _words(line: str, start: int, end: int, values: Sequence[Span], reader: Reader) -> Iterator[Item]:
    """Yields a token as one item or, if it is unknown and holds a known word among signs, as several."""
    edges = [start, *(edge for value in values for edge in value[:2]), end]
    word = HOLE.join(_as_word(line[a:b]) for a, b in zip(edges[::2], edges[1::2], strict=True))
    text, is_known = line[start:end], reader.knows(word)
    if not word:
        yield Item(Kind.SPACE, text)
    elif is_known or values or word.isalpha() or not _hides_a_word(text, reader):
        yield Item(Kind.WORD, text, word, tuple(line[a:b] for a, b, *_ in values), is_known=is_known)
    else:
        for part in filter(None, regex.split(rf"({_PROSE.pattern}|\d+(?:[.,]\d+)*|\.{{2,}}|\X)", text)):
            word = _as_word(part)
            is_seen = bool(word) and (word[0].isalnum() or is_mark(word))
            yield (
                Item(Kind.WORD, part, word, is_known=reader.knows(word))
                if is_seen
                else Item(Kind.CLING, part)
            )


def _as_word(text: str) -> str:
    if text.isascii() and "&" not in text:
        return text
    return tidy(_ENTITY.sub(lambda found: html.unescape(found[0]), text)).replace(" ", "")


def _hides_a_word(text: str, reader: Reader) -> bool:
    """Tells whether signs stand beside a known word, as in dog/cat or dog™, and make no name of a file."""
    if (
        len(text) > _LONGEST_WORD
        or "&" in text
        or _NO_PROSE.search(text)
        or any(sign in text for sign in reader.letters)
    ):
        return False
    words = _PROSE.findall(text)
    return text.strip("'’-") not in words and any(reader.knows(tidy(word)) for word in words)


def _pair_walls(items: Sequence[Item], reader: Reader) -> None:
    """Makes walls of the quotation marks and brackets, and notes how deep each item lies."""
    opened: list[int] = []
    for at, item in enumerate(items):
        if item.kind is Kind.WORD and is_enclosing(item.word) and item.word not in reader.named_marks:
            item.kind, closers = Kind.WALL, closers_of(item.word)
            follows_word = at > 0 and items[at - 1].kind is not Kind.SPACE
            precedes_word = at + 1 < len(items) and items[at + 1].text[0].isalnum()
            mates = [first for first in opened if item.word in closers_of(items[first].word)]
            if mates and _is_possessive(items, at):
                pass
            elif mates and (follows_word or not precedes_word or not closers):
                item.partner, items[mates[-1]].partner = mates[-1], at
                item.pair = items[mates[-1]].pair = items[mates[-1]].word, item.word
                items[mates[-1]].opens = True
                del opened[opened.index(mates[-1]) :]
            elif (
                closers
                and len(opened) < _MOST_OPEN
                and (precedes_word or not follows_word or item.word not in closers)
            ):
                opened.append(at)
        elif item.kind is Kind.WORD and not item.is_known and _ARROW.fullmatch(item.word):
            item.kind = Kind.WALL
        item.depth = len(opened)
    for item in items:
        if item.kind is Kind.WALL and item.partner < 0 and item.word in ("'", "’"):
            item.kind = Kind.CLING  # It is an apostrophe after all.
        elif item.kind in (Kind.OPEN, Kind.CLOSE) and not reader.has_links:
            item.kind, item.partner = Kind.WALL, -1


def _is_possessive(items: Sequence[Item], at: int) -> bool:
    """Tells whether an apostrophe inside a quotation, as in dogs', has another closing mark still to come."""
    if items[at].word not in ("'", "’") or not items[at - 1].text[-1].isalpha():
        return False
    later = range(at + 1, min(at + _LONGEST_WORD, len(items)))
    following = next((n for n in later if items[n].word in ("'", "’", "‘")), None)
    return following is not None and items[following - 1].kind is Kind.WORD


def with_spaces(text: str) -> str:
    """Replaces the Ethiopic wordspace by a space. Two of them are a full stop."""
    return text.replace(2 * WORDSPACE, "።").replace(WORDSPACE, " ")
