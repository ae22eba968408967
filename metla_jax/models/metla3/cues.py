"""Cues: the conditions that each word's senses may use.

Whether a cue holds at a token is the same in every chain, so it is worked out once, as one bit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from jaxtyping import Int, UInt32
from scipy import sparse

from metla_jax.models.bitext import EMPTY, Ids
from metla_jax.models.blocks import Layout
from metla_jax.models.metla3.genome import CUE_BITS, NEVER
from metla_jax.rules.metla3.grammar import ANYWHERE


class Kind(NamedTuple):
    offsets: tuple[int, ...]
    names_group: bool = False


KINDS = (
    *(Kind((offset,)) for offset in (-1, 1, -2, 2, -ANYWHERE, ANYWHERE)),
    *(Kind(pair) for pair in ((-2, -1), (-1, 1), (1, 2))),
    *(Kind((offset,), names_group=True) for offset in (-1, 1, -2, 2)),
)
CUES = 1 << CUE_BITS
LIMBS = CUES // 32
_ID_BITS = 16
_OUTSIDE = -1

Flat = Int[np.ndarray, "..."]


def cue_key(word: Flat, kind: int | Flat, first: Flat, second: int | Flat = 0) -> Flat:
    """One integer for a word and a condition. It names words, with EMPTY for the start, or a group."""
    return ((word.astype(np.int64) * len(KINDS) + kind) << _ID_BITS | first) << _ID_BITS | second


def split_key(key: Flat) -> tuple[Flat, Flat, Flat, Flat]:
    word, kind = np.divmod(key >> 2 * _ID_BITS, len(KINDS))
    return word, kind, (key >> _ID_BITS) % (1 << _ID_BITS), key % (1 << _ID_BITS)


class Tokens:
    """Sentences, end to end."""

    def __init__(self, sentences: Sequence[Ids]) -> None:
        self.sentences = sentences
        self.words = np.concatenate(sentences)
        self.lengths = np.array([len(words) for words in sentences])
        self.starts = np.cumsum(self.lengths) - self.lengths
        self._to_left = np.arange(len(self.words)) - np.repeat(self.starts, self.lengths)
        self._to_right = np.repeat(self.lengths, self.lengths) - 1 - self._to_left

    def __len__(self) -> int:
        return len(self.words)

    def numbers_in(self, layout: Layout) -> list[Int[np.ndarray, "..."]]:
        """The number of the token in each place of each bucket; one past the last where it is padding."""
        return layout.pad(np.split(np.arange(len(self)), self.starts[1:]), filler=len(self))

    def neighbours(self, offset: int) -> Int[np.ndarray, "tokens"]:
        """The word at an offset: EMPTY just before the first word, and -1 further out or past the end."""
        room = self._to_left if offset < 0 else self._to_right
        edge = np.where((offset < 0) & (room == -offset - 1), EMPTY, _OUTSIDE)
        return np.where(abs(offset) <= room, np.roll(self.words, -offset), edge)


class Holding(NamedTuple):
    """Each cue that holds at each token, in the order of the tokens."""

    tokens: Flat
    cues: Flat

    def limbs(self, count: int) -> UInt32[np.ndarray, "limbs tokens"]:
        limbs = np.zeros((LIMBS, count), np.uint32)
        np.bitwise_or.at(limbs, (self.cues // 32, self.tokens), (1 << self.cues % 32).astype(np.uint32))
        return limbs


@dataclass(frozen=True)
class Cues:
    keys: Int[np.ndarray, "cues"]  # Sorted, and so grouped by word.
    first: Int[np.ndarray, "words"]  # Where each word's keys start. Its cue 1 is there; cue 0 is NEVER.
    memberships: sparse.csr_array  # Words by groups.

    def number(self, keys: Flat) -> Flat:
        """Each key's cue number within its word, or NEVER."""
        found = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(
            self.keys[found] == keys, found - self.first[split_key(self.keys[found])[0]] + 1, NEVER
        )

    def holding(self, tokens: Tokens) -> Holding:
        pairs = []
        for at, keys in _true_conditions(tokens, self.memberships):
            cues = self.number(keys)
            pairs.append((at * CUES + cues)[cues != NEVER])
        return Holding(*np.divmod(np.unique(np.concatenate(pairs)), CUES))


def choose_cues(tokens: Tokens, labels: Int[np.ndarray, "tokens"], memberships: sparse.csr_array) -> Cues:
    """For each word, the cues that best pick out an unusual label: a first guess at a token's translation."""
    at, found = map(np.concatenate, zip(*_true_conditions(tokens, memberships), strict=True))
    keys, cue = np.unique(found, return_inverse=True)
    span = labels.max() + 1
    pairs, counts = np.unique(cue * span + labels[at], return_counts=True)
    pair_cues, pair_labels = np.divmod(pairs, span)
    words = split_key(keys)[0]
    is_usual = pair_labels == commonest(tokens.words, labels, memberships.shape[0])[words[pair_cues]]
    best = np.zeros(len(keys))
    np.maximum.at(best, pair_cues, counts * ~is_usual)
    merit = best + np.bincount(pair_cues, counts * (0.1 - is_usual))
    is_adjacent = split_key(keys)[1] < 2
    ranked = np.lexsort((-merit - 0.5 * is_adjacent, words))
    rank = np.arange(len(keys)) - np.searchsorted(words, words)
    keys = np.sort(keys[ranked[rank < CUES - 1]])
    return Cues(keys, np.searchsorted(split_key(keys)[0], np.arange(memberships.shape[0])), memberships)


def commonest(words: Flat, labels: Flat, vocabulary: int) -> Int[np.ndarray, "words"]:
    counts = sparse.csr_array((np.ones(len(words)), (words, labels)), (vocabulary, labels.max() + 1))
    return np.asarray(counts.argmax(1)).ravel()


def _true_conditions(tokens: Tokens, memberships: sparse.csr_array) -> Iterator[tuple[Flat, Flat]]:
    """Tokens, and the key of a condition that is true at each."""
    for number, kind in enumerate(KINDS):
        far = kind.offsets[0] // ANYWHERE if abs(kind.offsets[0]) == ANYWHERE else 0
        for offsets in (
            [(far * distance,) for distance in range(1, tokens.lengths.max())] if far else [kind.offsets]
        ):
            seen = np.array([tokens.neighbours(offset) for offset in offsets])
            at = np.flatnonzero((seen > (EMPTY if far else _OUTSIDE)).all(0))
            seen = seen[:, at]
            if kind.names_group:
                rows, groups = memberships[seen[0]].nonzero()
                at, seen = at[rows], groups[None]
            yield at, cue_key(tokens.words[at], number, *seen)
