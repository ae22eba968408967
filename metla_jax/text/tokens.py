"""Splits a sentence into words and punctuation marks."""

import functools
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import regex

# Only the edges of a word are peeled, so 3.5, don't and a@b.org stay whole. These signs belong to words.
_MARK = r"[\p{P}--[%‰#@&*_/\\]]"
_ALWAYS_APART = r"[—–…\u3001-\u3003\u3008-\u3011\uff01\uff08\uff09\uff0c\uff1a\uff1b\uff1f]"
_INSIDE = rf"[^\s{_ALWAYS_APART}]"
_EDGE = rf"[{_INSIDE}--{_MARK}]"
_WORD = rf"{_EDGE}(?:{_INSIDE}*{_EDGE})?(?:-(?!\S))?"
_SIGN = r"(?:(?<!\S)[-.](?=\d))?"
_TOKEN = regex.compile(rf"{_SIGN}{_WORD}|\.{{2,}}|\S", regex.VERSION1)
_TOKEN_WITH_APOSTROPHES = regex.compile(rf"['’]?{_SIGN}{_WORD}['’]?|\.{{2,}}|\S", regex.VERSION1)
_OPENS_QUOTATION = regex.compile(r"‘|(?<![\w'])'(?=\w.{0,500}[\w\p{P}]'(?!\w))")
_GERESH = "׳"
_LEADING_HYPHEN = regex.compile(r"(?m) -[^\s\d-]|^-\p{Ll}\w*$")  # As in -ka and ->, but not in -Hello.
_APOSTROPHES = {
    "‘": (regex.compile(r"‘\w|\w‘"), regex.compile(r"(?<!\w)‘.{1,500}?’(?!\w)|‚.{1,500}?‘")),
    "'": (regex.compile(r"(?<!\w)'\w|\w'(?!\w)"), regex.compile(r"(?<!\w)'\w.{0,500}?'(?!\w)")),
}
# At the end of a sentence, these are punctuation even where they are also a click or a glottal stop.
_PLACES_OF_LETTERS = dict.fromkeys("!?", r"{0}(?=\w)|(?<=\w){0}(?=[.,]| \p{{Ll}})")
_IS_MARK = regex.compile(rf"{_MARK}+", regex.VERSION1)
_FINAL = r"[\p{Sentence_Terminal}…;:།]"
_IS_FINAL = regex.compile(rf"{_FINAL}+")
QUESTION_MARKS = "?？؟՞፧"
OPENERS = ("¿", "¡")

_LOOSE = str.maketrans("‘ʼʻ“”„", "'''\"\"\"", "\u200c\u200d")

_KEEPS_ITS_CASE = regex.compile(r"\W*+\p{Ll}++\p{Lu}|\W*[$%@#]\w|[\w.]++(?:@\w|://)")
_BULLET = regex.compile(r"(?:[-–—•*]|\d{1,3}[.)]) (?=.*\w)")
_ORNAMENT = regex.compile(rf"(?<={_FINAL})(?: ?\p{{Extended_Pictographic}}[\p{{M}}\p{{Sk}}\u200d]*)+$")
# These decide which words training sees, and checkpoints number those. So a new pair goes in items.py.
BRACKETS = {
    '"': '"',
    "'": "'",
    "“": "”",
    "„": "“",
    "‘": "’",
    "«": "»",
    "»": "«",
    "(": ")",
    "[": "]",
    "「": "」",
}
# After a full stop, a short capitalised word is more likely an abbreviation, as in Mr. Smith.
_NEXT_SENTENCE = regex.compile(
    r"(?<=[\p{Sentence_Terminal}--.]|\b(?:\p{Ll}\w+|\w{4,})\.) (?=[¿¡]?[\p{Lu}\p{Lo}])"
    r"|(?<=[。？！])(?=\p{Lo})",
    regex.VERSION1,
)


class Sentence(NamedTuple):
    """Holds a sentence's tokens, with what stands around them set apart."""

    words: tuple[str, ...]
    opening: tuple[str, ...]  # Such as ¿.
    ending: tuple[str, ...]
    before: str  # A bullet, or a quotation mark that encloses it all: these are copied.
    after: str


def tokenise(text: str, letters: str = "") -> list[str]:
    """Splits text into words and marks. `letters` are signs that count as letters.

    An apostrophe at a word's edge is a letter too, as in Mayan ma', unless such marks enclose a quotation.
    """
    if letters:
        return [text[start:end] for start, end in token_spans(text, letters)]
    return _pattern_for(text).findall(text)


def token_spans(text: str, letters: str = "") -> list[tuple[int, int]]:
    """Returns where each token of `tokenise` starts and ends."""
    seen = _as_letters(text, letters)
    return [found.span() for found in _pattern_for(seen).finditer(seen)]


def _pattern_for(text: str) -> regex.Pattern[str]:
    return _TOKEN if _OPENS_QUOTATION.search(text) else _TOKEN_WITH_APOSTROPHES


def letter_signs(sentences: Iterable[str]) -> str:
    """Finds the signs that these sentences use as letters, like the ‘ of Hawaiian ‘ōlelo and Uzbek tog‘."""
    text = "\n".join(sentences)
    # A stray hyphen in one sentence of hundreds is a slip.
    signs = _GERESH * (_GERESH in text) + "-" * (100 * len(_LEADING_HYPHEN.findall(text)) > text.count("\n"))
    for sign, (at_an_edge, quotation) in _APOSTROPHES.items():
        quotations = 2 * len(quotation.findall(text)) if sign in text else 0
        # Where it never looks like a quotation, a straight one is taken for a letter anyway.
        if (quotations or sign != "'") and sign in text and len(at_an_edge.findall(text)) > 2 * quotations:
            signs += sign
    return signs


def is_one_word(text: str) -> bool:
    return len(tokenise(text, f"{_GERESH}-" + "".join(_APOSTROPHES))) == 1


def is_mark(token: str) -> bool:
    """Tells whether a token is nothing but punctuation."""
    return _IS_MARK.fullmatch(token) is not None


def is_final(token: str) -> bool:
    """Tells whether a token is punctuation that may end a sentence."""
    return _IS_FINAL.fullmatch(token) is not None


def split_sentence(text: str, letters: str = "") -> Sentence:
    """Tokenises a sentence, and sets apart its final punctuation and whatever encloses it."""
    before, inside, _ = map(len, _unwrap(_as_letters(text, letters)))
    tokens = tuple(tokenise(text[before : before + inside], letters))
    start, end = 0, len(tokens)
    while end > 0 and _IS_FINAL.fullmatch(tokens[end - 1]):
        end -= 1
    while start < end and tokens[start] in OPENERS:
        start += 1
    return Sentence(tokens[start:end], tokens[:start], tokens[end:], text[:before], text[before + inside :])


def _as_letters(text: str, signs: str) -> str:
    """Replaces each of the signs with a letter, unless it stands alone or ends a sentence."""
    return _beside_others(signs).sub("ʻ", text) if signs else text


@functools.cache
def _beside_others(signs: str) -> regex.Pattern[str]:
    places = (
        _PLACES_OF_LETTERS.get(sign, r"(?<=\S){0}|{0}(?=\S)").format(regex.escape(sign)) for sign in signs
    )
    return regex.compile("|".join(places))


def is_question(sentence: Sentence) -> bool:
    return any(mark in QUESTION_MARKS for mark in sentence.ending)


def split_line(text: str) -> list[str]:
    """Splits a line into its sentences. A line that is one quotation stays whole."""
    return [text] if _unwrap(text)[2].strip()[:1] in BRACKETS.values() else _NEXT_SENTENCE.split(text)


def _unwrap(text: str) -> tuple[str, str, str]:
    bullet, ornament = _BULLET.match(text), _ORNAMENT.search(text)
    start, end = bullet.end() if bullet else 0, ornament.start() if ornament else len(text)
    inside = text[start + 1 : end - 1]
    if inside and BRACKETS.get(text[start]) == text[end - 1] and text[end - 1] not in inside:
        start += 1 + inside.startswith(" ")
        end -= 1 + inside.endswith(" ")
    return text[:start], text[start:end], text[end:]


def fold(word: str, dotless_i: bool = False) -> str:
    """Returns the form under which a word is looked up: in lower case, with one kind of apostrophe."""
    if dotless_i:
        word = word.replace("I", "ı")
    return unicodedata.normalize("NFC", word.replace("İ", "i").replace("’", "'").lower())


def loosely(word: str) -> str:
    """Returns one key for spellings of a word: STRASSE and Straße, curly and straight, with ZWNJ or not."""
    return word.casefold().translate(_LOOSE)


def capitalise(text: str, dotless_i: bool = False) -> str:
    """Raises the first letter, unless a digit comes first or the word is like iPhone, $user or a@b.org."""
    if _KEEPS_ITS_CASE.match(text):
        return text
    for index, letter in enumerate(text):
        if letter.isalnum():
            return text[:index] + ("İ" if dotless_i and letter == "i" else letter.title()) + text[index + 1 :]
    return text


def first_letter(text: str) -> str:
    return next((letter for letter in text if letter.isalnum()), "")


def has_dotless_i(sentences: Iterable[str]) -> bool:
    """Tells whether I and ı are one letter, as in Turkish. A rare foreign name does not make it so."""
    text = "".join(sentences)
    return 20 * (text.count("ı") + text.count("İ")) > text.count("i")
