"""Which words move together. Words that share no sentence are judged in one pass, each by its own."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Array, Bool, Int, Int32

from metla_jax.models.bitext import EMPTY, Side


class Rounds(NamedTuple):
    """Round 0 moves only the site EMPTY, which stands for whatever all sentences depend on."""

    owners: Int32[Array | np.ndarray, "rounds cases"]
    changed: Bool[Array | np.ndarray, "rounds words"]


def make_rounds(source: Side, cases: Int[np.ndarray, "cases"], count: int, most: int | None = None) -> Rounds:
    """At least `count` sets of at most `most` words without a common sentence, and enough for all to move.

    Each round takes first the words that are furthest behind their share, which grows with their frequency.
    """
    incidence = source.incidence
    occurrences = np.split(incidence.indices, incidence.indptr[1:-1])
    sentence_sets = [sum(1 << int(sentence) for sentence in found) for found in occurrences]
    share = np.sqrt(np.maximum(np.diff(incidence.indptr), 1))
    turns = np.zeros(len(source.vocabulary))
    changed = [np.arange(len(turns)) == EMPTY]
    while len(changed) <= count or not turns[1:].all():
        chosen, taken, room = np.zeros(len(turns), bool), 0, most or len(turns)
        for word in np.lexsort((-share, turns / share)).tolist():
            if word != EMPTY and not taken & sentence_sets[word]:
                taken |= sentence_sets[word]
                chosen[word] = True
                room -= 1
                if room == 0:
                    break
        turns += chosen
        changed.append(chosen)
    owners = np.array([(chosen * np.arange(len(turns))) @ incidence for chosen in changed], np.int32)
    return Rounds(np.pad(owners, [(0, 0), (0, 1)])[:, cases], np.array(changed))
