"""From a sentence to words and punctuation marks."""

import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import regex

# Only the edges of a word are peeled, so 3.5, don't and a@b.org stay whole. These signs belong to words.
_MARK = r"[\p{P}--[%‰#@&*_/\\]]"
_ALWAYS_APART = r"[—–…\u3001-\u3003\u3008-\u3011\uff01\uff08\uff09\uff0c\uff1a\uff1b\uff1f]"
_INSIDE = rf"[^\s{_ALWAYS_APART}]"
_EDGE = rf"[{_INSIDE}--{_MARK}]"
_SIGN = r"(?:(?<!\S)[-.](?=\d))?"
_TOKEN = regex.compile(rf"{_SIGN}{_EDGE}(?:{_INSIDE}*{_EDGE})?|\.{{2,}}|\S", regex.VERSION1)
_IS_MARK = regex.compile(rf"{_MARK}+", regex.VERSION1)
_IS_FINAL = regex.compile(r"[\p{Sentence_Terminal}…\u037e]+")
_OPENERS = ("¿", "¡")


class Sentence(NamedTuple):
    """Tokens, with the marks that open and end the sentence set apart."""

    opening: tuple[str, ...]
    words: tuple[str, ...]
    ending: tuple[str, ...]


def tokenise(text: str) -> list[str]:
    return _TOKEN.findall(text)


def is_mark(token: str) -> bool:
    return _IS_MARK.fullmatch(token) is not None


def split_sentence(text: str) -> Sentence:
    tokens = tuple(tokenise(text))
    start, end = 0, len(tokens)
    while end > 0 and _IS_FINAL.fullmatch(tokens[end - 1]):
        end -= 1
    while start < end and tokens[start] in _OPENERS:
        start += 1
    return Sentence(tokens[:start], tokens[start:end], tokens[end:])


def fold(word: str, dotless_i: bool = False) -> str:
    """The form under which a word is looked up: lower case, with one kind of apostrophe."""
    if dotless_i:
        word = word.replace("I", "ı")
    return unicodedata.normalize("NFC", word.replace("İ", "i").replace("’", "'").lower())


def capitalise(text: str, dotless_i: bool = False) -> str:
    """Raises the first letter, unless a digit comes before it."""
    for index, letter in enumerate(text):
        if letter.isalnum():
            return text[:index] + ("İ" if dotless_i and letter == "i" else letter.title()) + text[index + 1 :]
    return text


def first_letter(text: str) -> str:
    return next((letter for letter in text if letter.isalnum()), "")


def has_dotless_i(sentences: Iterable[str]) -> bool:
    """Whether I and ı are one letter, as in Turkish. A rare foreign name does not make it so."""
    text = "".join(sentences)
    return 20 * (text.count("ı") + text.count("İ")) > text.count("i")
