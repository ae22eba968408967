"""Each word's cues are dealt into a few layers, whose cues share no sentence, and only those are searched.

That bounds the cues at a token. Layer 0 holds the default, and a cue that fits in no layer is left out.
"""

import numpy as np
from jaxtyping import Float, Int
from scipy import sparse

from metla_jax.models.metla3.cues import Cues, Holding
from metla_jax.models.metla3.tokens import Tokens

LEFT_OUT = -1
_MOST_CUES_OF_A_WORD = 4000


def deal(
    cues: Cues, tokens: Tokens, holding: Holding, labels: Int[np.ndarray, "tokens"], depth: int
) -> Int[np.ndarray, "cues"]:
    """Returns each cue's layer, or LEFT_OUT.

    Those cues go first that best pick out an unusual label: a guess at a token's phrase.
    """
    sizes, words = np.bincount(holding.cues, minlength=len(cues)), cues.words
    is_default = cues.is_default
    # A cue that holds wherever its word stands says nothing, unless it lets the word cover others.
    wanted = np.flatnonzero((sizes > 0) & (is_default | (sizes < sizes[words]) | (cues.covers > 0)))
    merit = np.where(is_default, np.inf, _merit(cues, tokens, holding, labels))
    ranked = wanted[np.lexsort((-merit[wanted], words[wanted]))]
    turns = np.arange(len(ranked)) - np.searchsorted(words[ranked], words[ranked])
    ranked = ranked[np.argsort(turns, kind="stable")]

    _, seats = np.unique(tokens.owners * len(cues) + tokens.words, return_inverse=True)
    taken = np.zeros(len(tokens), np.int64)  # For a word in a sentence, a bit for each layer in use.
    starts, layers = np.cumsum(sizes) - sizes, np.full(len(cues), LEFT_OUT)
    # Different words never compete, so each turn deals one cue of every word.
    for turn in np.split(ranked, np.cumsum(np.bincount(turns))[:-1])[:_MOST_CUES_OF_A_WORD]:
        firsts = np.cumsum(sizes[turn]) - sizes[turn]
        rows = np.repeat(starts[turn] - firsts, sizes[turn]) + np.arange(sizes[turn].sum())
        at = seats[holding.tokens[rows]]
        busy = np.bitwise_or.reduceat(taken[at], firsts)
        free = ~busy & (busy + 1) & ((1 << depth) - 1)
        taken[at] |= np.repeat(free, sizes[turn])
        layers[turn] = np.frexp(free)[1] - 1
    return layers


def _merit(
    cues: Cues, tokens: Tokens, holding: Holding, labels: Int[np.ndarray, "tokens"]
) -> Float[np.ndarray, "cues"]:
    ones = np.ones(len(holding.cues), np.float32)
    counts = sparse.csr_array((ones, (holding.cues, labels[holding.tokens]))).tocoo()
    commonest = np.asarray(sparse.csr_array((np.ones(len(tokens)), (tokens.words, labels))).argmax(1)).ravel()
    is_usual = counts.col == commonest[cues.words[counts.row]]
    best = np.zeros(len(cues), np.float32)
    np.maximum.at(best, counts.row, counts.data * ~is_usual)
    return best + np.bincount(counts.row, counts.data * (0.1 - is_usual), len(cues)) + 0.5 * cues.is_adjacent
