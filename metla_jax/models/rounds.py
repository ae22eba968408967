"""Which words move together. Words that share no sentence are judged in one pass, each by its own."""

import numpy as np
from jaxtyping import Bool

from metla_jax.models.bitext import EMPTY, Side


def make_rounds(source: Side, count: int, power: float) -> Bool[np.ndarray, "rounds words"]:
    """At least `count` sets of words without a common sentence, and enough for all words to move.

    Round 0 has only EMPTY, which stands for whatever all sentences depend on. Each other round takes first
    the words that are furthest behind their share: this `power` of their frequency.
    """
    incidence = source.incidence
    sentence_sets = []
    for found in np.split(incidence.indices, incidence.indptr[1:-1]):
        bits = np.zeros(incidence.shape[1], bool)
        bits[found] = True
        sentence_sets.append(int.from_bytes(np.packbits(bits).tobytes()))
    share = np.maximum(np.diff(incidence.indptr), 1) ** power
    turns = np.zeros(len(source.vocabulary))
    rounds = [np.arange(len(turns)) == EMPTY]
    while len(rounds) <= count or not turns[1:].all():
        chosen, taken = np.zeros(len(turns), bool), 0
        for word in np.lexsort((-share, turns / share)).tolist():
            if word != EMPTY and not taken & sentence_sets[word]:
                taken |= sentence_sets[word]
                chosen[word] = True
        turns += chosen
        rounds.append(chosen)
    return np.array(rounds)
