"""One-to-one word links that ignore word order, by EM over matchings.

An HMM trusts the order, which is the very thing to be learned, and so it links a particle to its neighbour.
"""

import numpy as np
from jaxtyping import Float, Int
from scipy import sparse

from metla_jax.lexical.bitext import EMPTY, Bitext

_ITERATIONS, _MESSAGES = 30, 6
_SMOOTHING = 0.01


def link_counts(bitext: Bitext) -> sparse.csr_array:
    """How often each source word (row) is linked to each target word. What is left over goes with EMPTY."""
    words, targets = (np.concatenate(side.sentences) for side in (bitext.source, bitext.target))
    at, to = _cells(bitext)
    shape = len(bitext.source.vocabulary), len(bitext.target.vocabulary)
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
    return sparse.csr_array((counts, (rows, columns)), shape)


def _cells(bitext: Bitext) -> tuple[Int[np.ndarray, "cells"], Int[np.ndarray, "cells"]]:
    """Each source token with each target token of its pair. Tokens are numbered through the corpus."""
    owners = (
        np.repeat(np.arange(len(bitext)), list(map(len, side.sentences)))
        for side in (bitext.source, bitext.target)
    )
    source, target = (sparse.csr_array((np.ones(len(own)), (np.arange(len(own)), own))) for own in owners)
    return (source @ target.T).nonzero()


def _marginals(
    odds: Float[np.ndarray, "cells"], at: Int[np.ndarray, "cells"], to: Int[np.ndarray, "cells"]
) -> Float[np.ndarray, "cells"]:
    """The chance of each link if no token has two, by belief propagation (Williams and Lau, 2014)."""
    offered = odds
    for _ in range(_MESSAGES):
        asked = odds / (1 + np.bincount(at, offered)[at] - offered)
        offered = odds / (1 + np.bincount(to, asked)[to] - asked)
    return offered / (1 + np.bincount(at, offered)[at])
