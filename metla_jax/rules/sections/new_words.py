"""`[new words]` holds the words that were added after training, in one notation for every model."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from metla_jax.corpus.files.text_files import split_lines
from metla_jax.errors import InputError, suggest
from metla_jax.rules.interpreter import Fold, Interpreter, Phrase
from metla_jax.rules.notation.lines import ARROW, FORMAT_NAME, Line, aligned, phrase, quote, read_sections
from metla_jax.text.normalising import normalise
from metla_jax.text.tokens import is_one_word, letter_signs, tokenise

_FIRST_FORMAT = 2  # That has this section.
_LIKE = "like"
_EXAMPLE = "zebra -> zèbre  like dog"
_HEADING = [
    "[new words]",
    f"# '{_EXAMPLE}' puts a word wherever 'dog' would go. Without 'like', its place is guessed.",
]


class NewWord(NamedTuple):
    """A new word says `phrase`, and goes where `like` would go. Without that, its place is guessed."""

    phrase: Phrase
    like: str | None = None


def format_new_words(words: Mapping[str, NewWord]) -> list[str]:
    return ["", *_HEADING, *aligned(_sides(*entry) for entry in words.items())] if words else []


def parse_new_words(lines: Iterable[Line], grammar: Interpreter, fold: Fold) -> dict[str, NewWord]:
    words: dict[str, NewWord] = {}
    for line in lines:
        word = line.source_word(line.word("a word", _EXAMPLE), fold)
        if word in words or word in grammar.translated:
            raise line.error(f"'{word}' has a translation already", "Keep one of the two lines.")
        line.expect(ARROW, _EXAMPLE)
        said, like = line.phrase(_EXAMPLE, [_LIKE]), None
        if line.accept(_LIKE):
            like = fold(line.word("a word that the rules know", _EXAMPLE))
            if like not in words and like not in grammar.vocabulary:
                raise line.error(f"the rules do not know the word '{like}'", nearest_known(like, grammar))
        line.finish(_EXAMPLE)
        words[word] = NewWord(said, words[like].like if like in words else like)
        line.meaning = "new word", word, words[word]
    return words


def nearest_known(word: str, grammar: Interpreter) -> str:
    """Returns the remedy for naming a word that the rules lack, with a near spelling if they have one."""
    remedy = suggest(word, grammar.vocabulary)
    return remedy if remedy.endswith("?") else "Name a word that has a line of its own."


def phrase_of(text: str) -> Phrase:
    """Returns the tokens of a translation that a user has typed."""
    return tuple(tokenise(normalise(text), letter_signs([text])))


def add_word(rules: str, name: str, word: str, translation: str, like: str | None) -> str:
    """Returns the text of the rules with one more line under `[new words]`, and all else as it was."""
    for text in [word] if like is None else [word, like]:
        if not is_one_word(normalise(text)):
            raise InputError(f"'{text}' is not one word", "Give a single word, without punctuation.")
    entry = NewWord(phrase_of(translation), like and normalise(like))
    added, lines = aligned([_sides(normalise(word), entry)]), split_lines(rules)
    preamble, *sections = read_sections(rules, name)
    at = preamble.heading.number - 1
    lines[at] = re.sub(rf"(?<={FORMAT_NAME})\s+0*1\b", f" {_FIRST_FORMAT}", lines[at], count=1)
    if existing := next((section for section in sections if section.title == ("new", "words")), None):
        at = existing.last_line.number
        lines[at:at] = added
    else:
        lines += ["", *_HEADING, *added]
    return "\n".join(lines) + "\n"


def _sides(word: str, entry: NewWord) -> tuple[str, str]:
    return quote(word), phrase(entry.phrase, [_LIKE]) + (
        f"  {_LIKE} {quote(entry.like)}" if entry.like else ""
    )
