"""A cue is a word, and a condition that one of its senses may use.

Whether a cue holds at a token is the same in every chain, so it is worked out once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Int, Int32
from scipy import sparse

from metla_jax.lexical.bitext import EMPTY
from metla_jax.models.metla3.tokens import OUTSIDE, Tokens
from metla_jax.rules.metla3.grammar import ANYWHERE


class Kind(NamedTuple):
    """A kind of cue looks at these offsets from its word, and names words or a group there."""

    offsets: tuple[int, ...]
    names_group: bool = False

    @property
    def covers(self) -> int:
        """Counts the following words that a sense with such a cue may translate along with its word."""
        return len(self.offsets) if self.offsets in ((1,), (1, 2)) and not self.names_group else 0


KINDS = (
    Kind(()),
    *(Kind((offset,)) for offset in (-1, 1, -2, 2, -ANYWHERE, ANYWHERE)),
    *(Kind(pair) for pair in ((-2, -1), (-1, 1), (1, 2))),
    *(Kind((offset,), names_group=True) for offset in (-1, 1, -2, 2)),
)
_ID_BITS = 16

Flat = Int[np.ndarray, "..."]


class Holding(NamedTuple):
    """These arrays pair each cue with each token where it holds, in the order of the cues."""

    cues: Flat
    tokens: Flat

    def only(self, is_kept: Bool[np.ndarray, "cues"]) -> "Holding":
        kept = is_kept[self.cues]
        return Holding(self.cues[kept], self.tokens[kept])

    def by_token(self, tokens: int) -> Int32[np.ndarray, "tokens_and_padding most"]:
        """Lists each token's cues. Cue 0 says nothing, and fills the rest."""
        order = np.argsort(self.tokens, kind="stable")
        at, counts = self.tokens[order], np.bincount(self.tokens)
        table = np.zeros((tokens + 1, counts.max()), np.int32)
        table[at, np.arange(len(at)) - (np.cumsum(counts) - counts)[at]] = self.cues[order]
        return table


@dataclass(frozen=True)
class Cues:
    """Cues are numbered by their keys. The words' defaults always hold, and each has its word's number."""

    keys: Int[np.ndarray, "cues"]  # Sorted.
    memberships: sparse.csr_array  # Words by groups.

    @classmethod
    def of(cls, tokens: Tokens, memberships: sparse.csr_array) -> "Cues":
        """Collects every cue that holds somewhere."""
        found = [keys for _, keys in _true_conditions(tokens, memberships)]
        return cls(_distinct(np.concatenate([_key(0, np.array([EMPTY])), *found])), memberships)

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def kinds(self) -> Int[np.ndarray, "cues"]:
        return self.keys >> 3 * _ID_BITS

    @property
    def is_default(self) -> Bool[np.ndarray, "cues"]:
        return self.kinds == 0

    @property
    def words(self) -> Int[np.ndarray, "cues"]:
        return (self.keys >> 2 * _ID_BITS) % (1 << _ID_BITS)

    @property
    def covers(self) -> Int[np.ndarray, "cues"]:
        return np.array([kind.covers for kind in KINDS])[self.kinds]

    @property
    def is_adjacent(self) -> Bool[np.ndarray, "cues"]:
        """Tells whether each cue names the word just before or just after."""
        return np.array([kind in (Kind((-1,)), Kind((1,))) for kind in KINDS])[self.kinds]

    def describe(self, cue: int) -> tuple[Kind, int, tuple[int, ...]]:
        """Returns a cue's kind and word, and what each offset names: a word, a group or the start (EMPTY)."""
        key = int(self.keys[cue])
        kind, word, *named = ((key >> _ID_BITS * field) % (1 << _ID_BITS) for field in (3, 2, 1, 0))
        return KINDS[kind], word, tuple(named[: len(KINDS[kind].offsets)])

    def holding(self, tokens: Tokens) -> Holding:
        """Finds where these cues hold among the tokens."""
        pairs = []
        for at, keys in _true_conditions(tokens, self.memberships):
            cues = np.minimum(np.searchsorted(self.keys, keys), len(self) - 1)
            pairs.append((cues * len(tokens) + at)[self.keys[cues] == keys])
        cues, at = np.divmod(_distinct(np.concatenate(pairs)), len(tokens))
        return Holding(cues.astype(np.int32), at.astype(np.int32))


def _distinct(values: Flat) -> Flat:
    """Returns what `np.unique` does. That function hashes, and is many times slower than sorting."""
    ranked = np.sort(values)
    return ranked[np.diff(ranked, prepend=-1) != 0]


def _key(kind: int, word: Flat, first: int | Flat = 0, second: int | Flat = 0) -> Flat:
    return ((kind << _ID_BITS | word.astype(np.int64)) << _ID_BITS | first) << _ID_BITS | second


def _true_conditions(tokens: Tokens, memberships: sparse.csr_array) -> Iterator[tuple[Flat, Flat]]:
    """Yields batches of tokens, with the key of a cue that holds at each."""
    yield np.arange(len(tokens)), _key(0, tokens.words)
    for number, kind in list(enumerate(KINDS))[1:]:
        far = kind.offsets[0] // ANYWHERE if abs(kind.offsets[0]) == ANYWHERE else 0
        for offsets in (
            [(far * distance,) for distance in range(1, tokens.lengths.max())] if far else [kind.offsets]
        ):
            seen = np.array([tokens.neighbours(offset) for offset in offsets])
            at = np.flatnonzero((seen > (EMPTY if far else OUTSIDE)).all(0))
            seen = seen[:, at]
            if kind.names_group:
                rows, groups = memberships[seen[0]].nonzero()
                at, seen = at[rows], groups[None]
            yield at, _key(number, tokens.words[at], *seen)
