"""Defines a sentence of a treebank."""

from collections.abc import Sequence
from typing import NamedTuple

from metla_jax.text.tokens import split_sentence
from metla_jax.trees.treebanks.tree import Tree


class Token(NamedTuple):
    """Holds what stands between two spaces, and the tree's words in it: French 'du' is 'de' and 'le'."""

    text: str
    words: tuple[str, ...]


class Sentence(NamedTuple):
    """Holds a treebank's sentence, with its place in the file and all its parses."""

    id: str
    line: int
    text: str
    tokens: tuple[Token, ...]
    parses: tuple[Tree, ...]  # Each without the punctuation around the sentence.


def framing_words(text: str, words: Sequence[str]) -> tuple[int, int]:
    """Counts the first words and the last that are set aside, as they would be in a plain sentence."""
    sentence, counts = split_sentence(text), list[int]()
    for marks, step in ((sentence.before, *sentence.opening), 1), ((*sentence.ending, sentence.after), -1):
        left, count = "".join(marks).replace(" ", "")[::step], 0
        while sum(counts) + count < len(words) - 1 and left.startswith(word := words[::step][count][::step]):
            left, count = left[len(word) :], count + 1
        counts.append(count)
    return counts[0], counts[1]
