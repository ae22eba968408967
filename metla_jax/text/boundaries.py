"""Where one sentence of a line ends and the next begins is decided here."""

import itertools
import unicodedata
from collections.abc import Sequence

import regex

from metla_jax.text.items import HOLE, Item
from metla_jax.text.markup import Kind
from metla_jax.text.tokens import first_letter, is_final

DASHES = "-", "–", "—"
_FULL_WIDTH_STOPS = "。？！"
_VOWEL = regex.compile(r"(?i)[aeiouyаеиоуыэюяαεηιουω]")
_EMOJI = regex.compile(r"(?![©®™])[\p{Extended_Pictographic}\p{Regional_Indicator}]")
_LAST_DAY = 31  # Many languages write a date with a full stop after its day.
# Only where nouns have capitals does a capital after an ordinal or a tag mislead, so these are German.
_BEFORE_A_NOUN = regex.compile(
    r"(?i)d(?:e[mnrs]|ie|as)|[ai]m|ins|vom|zu[mr]|beim|ab|bis|seit"
    r"|(?:[dkms]?ein|ihr|unser|eur)(?:e[mnrs]?)?|(?:jed|dies)e[mnrs]?"
)
_MONTH = regex.compile(
    r"(?i)j[aä]n(?:uar|ner)?|feb(?:ruar)?|märz|apr(?:il)?|mai|ju[nl]i|aug(?:ust)?|sept?(?:ember)?"
    r"|okt(?:ober)?|nov(?:ember)?|dez(?:ember)?"
)
_REACH = 40  # Items. A label is no longer, and a sentence shows a small letter within so many.


def is_marked_end(items: Sequence[Item], last: int, following: int) -> bool:
    """Tells whether the punctuation between the two words at these places ends a sentence."""
    gap, word = items[last + 1 : following], items[following].word
    marks = [item.word for item in gap if item.kind is Kind.WORD]
    if not marks or unicodedata.category(first_letter(word) or " ") not in ("Lu", "Lt", "Lo"):
        return False
    if not any(item.kind is Kind.SPACE for item in gap):
        return marks[-1] in _FULL_WIDTH_STOPS
    if marks == ["."] and gap[0].kind is Kind.WORD:
        ended = items[last]
        if ended.word.replace(".", "").isdecimal():
            return not _is_ordinal(items, last, following)
        is_word = len(ended.word) == 1 and ended.is_known and items[following].is_known
        return (is_word and ended.word.isalpha()) or not _is_abbreviation(ended.word)
    # After these, only a real capital begins a sentence.
    is_weak = all(mark in (";", ":", "…", ",", *DASHES) or mark.startswith("..") for mark in marks)
    is_break = any(is_final(mark) and mark != ";" for mark in marks) or (
        marks[0] in DASHES and gap[0].kind is Kind.SPACE
    )
    return is_break and not (is_weak and (len(word) < 2 or not word[0].isupper()))


def is_unmarked_end(items: Sequence[Item], last: int, following: int) -> bool:
    """Tells whether a sentence begins with no mark before it: after an emoji, or a label such as **Note**."""
    gap, word = items[last + 1 : following], items[following].word
    if len(gap) < 2 or not word[0].isupper() or (word.isupper() and len(word) > 1):
        return False
    if any(item.word for item in gap) or _leads_to_a_noun(items, last + 1):
        return False
    if any(item.kind is Kind.CLING and _EMOJI.match(item.text) for item in gap):
        return not (word.isupper() and items[last].word.isupper())
    # A name or a title may follow a tag too. An unknown word keeps its capital as it is copied.
    rest = itertools.takewhile(_is_in_sentence, items[following + 1 : following + _REACH])
    is_prose = word != "I" and items[following].is_known and any(item.word.islower() for item in rest)
    return is_prose and _is_tag(gap[0]) and _is_label(items, last)


def _is_in_sentence(item: Item) -> bool:
    return item.kind is not Kind.BLOCK and not is_final(item.word)


def _is_tag(item: Item) -> bool:
    return item.kind in (Kind.OPEN, Kind.CLOSE) or (item.kind is Kind.WALL and not item.word)


def _is_label(items: Sequence[Item], last: int) -> bool:
    """Tells whether a tag opens before the first word of this word's sentence, and no other since."""
    before = itertools.takewhile(_is_in_sentence, reversed(items[max(last - _REACH, 0) : last]))
    outside = list(itertools.dropwhile(lambda item: not _is_tag(item), before))
    return bool(outside) and not any(item.kind is Kind.WORD for item in outside)


def _is_ordinal(items: Sequence[Item], at: int, following: int) -> bool:
    """Tells whether a number's full stop makes it an ordinal, as in 'der 3. Mann' but not in 'room 3.'."""
    if len(number := items[at].word.rpartition(".")[2]) > 2 or int(number or 0) > _LAST_DAY:
        return False
    return bool(_MONTH.fullmatch(items[following].word)) or _leads_to_a_noun(items, at)


def _leads_to_a_noun(items: Sequence[Item], end: int) -> bool:
    """Tells whether the last word before this place is an article or its like, which ends no sentence."""
    words = ["", "", *(item.word for item in items[max(end - _REACH, 0) : end] if item.word)]
    return bool(_BEFORE_A_NOUN.fullmatch(words[-1])) and words[-2:] != ["I", "am"]


def _is_abbreviation(word: str) -> bool:
    """Tells whether a full stop after this word is likelier to shorten it, as in Mr. Smith."""
    last = word.rpartition(".")[2]
    if len(last) > 3 or HOLE in last or (len(last) > 1 and not last.istitle()):
        return False
    return len(last) < 2 or (not _VOWEL.search(last) and (last.isascii() or len(last) < 3))
