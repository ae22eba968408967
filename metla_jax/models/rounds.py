"""Words that share no sentence move together in a round, and one pass judges them all separately."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Int, Int32
from scipy import sparse

from metla_jax.kernels.bits import Data
from metla_jax.lexical.bitext import EMPTY, Side


class Rounds(NamedTuple):
    """Each round has a row of words, their count, and for each case the move that answers for it.

    A row of words is padded with a word that stays as it is.
    """

    words: Int32[Data, "rounds moves"]
    counts: Int32[Data, "rounds"]
    owners: Int32[Data, "rounds cases"]

    @classmethod
    def of(cls, source: Side, cases: Int[np.ndarray, "cases"], count: int) -> "Rounds":
        moved = _sets_of_words(source, count)
        counts = moved.sum(1, dtype=np.int32)
        words = np.full((len(moved), counts.max()), EMPTY, np.int32)
        words[0] = EMPTY + 1
        words[np.arange(counts.max()) < counts[:, None]] = np.nonzero(moved)[1]
        owners = sparse.csr_array(moved * (np.cumsum(moved, 1, np.int32) - 1)) @ source.incidence
        return cls(words, counts, np.pad(owners.toarray(), [(0, 0), (0, 1)])[:, cases])


def _sets_of_words(source: Side, count: int) -> Bool[np.ndarray, "rounds words"]:
    """Finds at least `count` sets of words without a common sentence, and enough for all words to move.

    Round 0 has only EMPTY, which stands for whatever all sentences depend on. Each other round takes first
    the words that are furthest behind their share: the square root of their frequency.
    """
    incidence = source.incidence
    sentence_sets = []
    for found in np.split(incidence.indices, incidence.indptr[1:-1]):
        bits = np.zeros(incidence.shape[1], bool)
        bits[found] = True
        sentence_sets.append(int.from_bytes(np.packbits(bits).tobytes()))
    is_present = np.diff(incidence.indptr) > 0
    share = np.maximum(np.diff(incidence.indptr), 1) ** 0.5
    turns = np.zeros(len(source.vocabulary))
    rounds = [np.arange(len(turns)) == EMPTY]
    while len(rounds) <= count or not turns[is_present].all():
        chosen, taken = np.zeros(len(turns), bool), 0
        for word in np.lexsort((-share, turns / share)).tolist():
            if is_present[word] and not taken & sentence_sets[word]:
                taken |= sentence_sets[word]
                chosen[word] = True
        turns += chosen
        rounds.append(chosen)
    return np.array(rounds)
