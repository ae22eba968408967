"""Sentence pairs are held here as numbers, with an id for each word."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

EMPTY = 0  # The id of ε, on both sides. It also pads source sentences.
JOINER = "\x1e"  # Within a token that stands for several words. It is white space, so no word holds it.

Words = tuple[str, ...]
Ids = tuple[int, ...]


def earlier_copies(words: Ids) -> list[int]:
    """Counts, for each word, how often it has come before in its sentence."""
    return [words[:at].count(word) for at, word in enumerate(words)]


@dataclass(frozen=True)
class Side:
    """A side holds one language's sentences. Ids follow first appearance, and so never depend on hashing."""

    vocabulary: Words
    sentences: tuple[Ids, ...]

    @classmethod
    def of(cls, sentences: Iterable[Sequence[str]], first: Iterable[str] = ()) -> "Side":
        """Numbers the sentences' words. Those in `first` come first, whether they occur or not."""
        ids = {word: number for number, word in enumerate(dict.fromkeys(["", *first]))}
        encoded = tuple(tuple(ids.setdefault(word, len(ids)) for word in words) for words in sentences)
        return cls(tuple(ids), encoded)

    def spell(self, ids: Iterable[int | np.integer]) -> Words:
        """Returns the words that have these ids, without ε."""
        return tuple(self.vocabulary[word] for word in ids if word != EMPTY)

    def phrase(self, token: int | np.integer) -> Words:
        """Returns the words that one token stands for."""
        return tuple(self.vocabulary[token].split(JOINER)) if token != EMPTY else ()

    @cached_property
    def ids(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.vocabulary)}

    @cached_property
    def spelt(self) -> list[Words]:
        """Returns each sentence as words."""
        return [self.spell(sentence) for sentence in self.sentences]

    @cached_property
    def holding(self) -> dict[str, list[int]]:
        """Maps each word that occurs to the numbers of the sentences that have it."""
        holding: dict[str, list[int]] = {}
        for number, words in enumerate(self.spelt):
            for word in dict.fromkeys(words):
                holding.setdefault(word, []).append(number)
        return holding

    @cached_property
    def novelty(self) -> float:
        """Returns the share of running words that occur once: Good and Turing's chance of a new word."""
        counts = np.bincount(np.concatenate(self.sentences))
        return float((counts == 1).sum() / counts.sum())

    @cached_property
    def incidence(self) -> sparse.csr_array:
        """Returns a table with 1 where a word (row) occurs in a sentence (column)."""
        cells = [(word, number) for number, words in enumerate(self.sentences) for word in set(words)]
        shape = len(self.vocabulary), len(self.sentences)
        return sparse.csr_array((np.ones(len(cells), np.int32), tuple(np.transpose(cells))), shape)


@dataclass(frozen=True)
class Bitext:
    """A bitext holds the two sides of a corpus, whose sentences translate each other in order."""

    source: Side
    target: Side

    @classmethod
    def of(cls, pairs: Sequence[tuple[Sequence[str], Sequence[str]]]) -> "Bitext":
        """Numbers the words of (source, target) pairs."""
        return cls(Side.of(source for source, _ in pairs), Side.of(target for _, target in pairs))

    def __len__(self) -> int:
        return len(self.source.sentences)

    @property
    def vocabulary_sizes(self) -> tuple[int, int]:
        return len(self.source.vocabulary), len(self.target.vocabulary)
