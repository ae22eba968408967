"""This aligner links words one to one and ignores their order, by EM over matchings.

An HMM trusts the order, which is the very thing to be learned, and so it links a particle to its neighbour.
"""

import numpy as np
from jaxtyping import Float, Int
from scipy import sparse

from metla_jax.lexical.bitext import EMPTY, Bitext
from metla_jax.lexical.links.scores import WordScores

_ITERATIONS, _MESSAGES = 30, 6
_SMOOTHING = 0.01


def link_counts(bitext: Bitext) -> WordScores:
    """Estimates how often each source word is linked to each target word. The rest goes with EMPTY."""
    words, targets = (np.concatenate(side.sentences) for side in (bitext.source, bitext.target))
    at, to = _cells(bitext)
    shape = bitext.vocabulary_sizes
    keys, pairs = np.unique(words[at] * shape[1] + targets[to], return_inverse=True)
    rows, columns = np.divmod(keys, shape[1])
    odds = np.ones(len(keys))
    for _ in range(_ITERATIONS):
        links = _marginals(odds[pairs], at, to)
        linked = np.bincount(pairs, links)
        dropped = np.bincount(words, np.maximum(1 - np.bincount(at, links), 0), shape[0])
        inserted = np.bincount(targets, np.maximum(1 - np.bincount(to, links), 0), shape[1])
        odds = linked * len(bitext) / ((dropped[rows] + _SMOOTHING) * (inserted[columns] + _SMOOTHING))
        odds = odds.clip(1e-9, 1e9)
    counts = np.concatenate([linked, dropped, inserted])
    rows = np.concatenate([rows, np.arange(shape[0]), np.full(shape[1], EMPTY)])
    columns = np.concatenate([columns, np.full(shape[0], EMPTY), np.arange(shape[1])])
    return WordScores((counts, (rows, columns)), shape)


def _cells(bitext: Bitext) -> tuple[Int[np.ndarray, "cells"], Int[np.ndarray, "cells"]]:
    """Pairs each source token with each target token of its pair. Tokens are numbered through the corpus."""
    pair_numbers = (
        np.repeat(np.arange(len(bitext)), list(map(len, side.sentences)))
        for side in (bitext.source, bitext.target)
    )
    source, target = (
        sparse.csr_array((np.ones(len(numbers)), (np.arange(len(numbers)), numbers)))
        for numbers in pair_numbers
    )
    return (source @ target.T).nonzero()


def _marginals(
    odds: Float[np.ndarray, "cells"], at: Int[np.ndarray, "cells"], to: Int[np.ndarray, "cells"]
) -> Float[np.ndarray, "cells"]:
    """Finds each link's chance if no token has two, by belief propagation (Williams and Lau, 2014)."""
    to_source = odds
    for _ in range(_MESSAGES):
        to_target = odds / (1 + np.bincount(at, to_source)[at] - to_source)
        to_source = odds / (1 + np.bincount(to, to_target)[to] - to_target)
    return to_source / (1 + np.bincount(at, to_source)[at])
