"""Words that have the same neighbours make first guesses at word classes (Brown and others, 1992)."""

import numpy as np
from jaxtyping import Float, Int
from scipy import sparse
from scipy.special import xlogy

from metla_jax.lexical.bitext import EMPTY, Side
from metla_jax.lexical.counting import count_neighbours

_MERGED_WORDS = 64  # The commonest. Each other word joins the class that suits it.
_CHANCE_LOSS = 1.5  # For each class: about the most likelihood that is lost by merging two halves of one.
GUESSES = 4

Table = Float[np.ndarray, "classes classes"]


def word_classes(side: Side, most: int) -> Int[np.ndarray, "guesses words"]:
    """Returns several guesses at each word's class. The last has the fewest classes that the text bears out.

    Each guess before it has one class more, as far as the words allow, and none has more than `most`.
    """
    counts = count_neighbours((EMPTY, *words, EMPTY) for words in side.sentences)
    cells, size = np.array(list(counts), int).reshape(-1, 2), len(side.vocabulary)
    pairs = sparse.csr_array((np.array(list(counts.values()), float), tuple(cells.T)), (size, size))
    common = np.append(EMPTY, 1 + np.argsort(-pairs.sum(1)[1:], kind="stable")[:_MERGED_WORDS])
    table, classes = pairs[common][:, common].toarray(), np.arange(len(common))
    guesses = [classes]
    while len(table) > 2:
        losses = _merging_losses(table)
        kept, gone = np.unravel_index(losses.argmin(), losses.shape)
        if len(table) - 1 <= most - GUESSES + 1 and losses.min() > _CHANCE_LOSS * len(table):
            break
        table[kept] += table[gone]
        table[:, kept] += table[:, gone]
        table = np.delete(np.delete(table, gone, 0), gone, 1)
        guesses.append(classes := np.where(classes == gone, kept, classes - (classes > gone)))
    finest_first = [guesses[0]] * GUESSES + guesses
    return np.array([_with_rare_words(pairs, common, classes) for classes in finest_first[-GUESSES:]])


def _merging_losses(table: Table) -> Table:
    """Returns the log likelihood that each merger loses; infinite unless 0 < row < column. 0 is the edge."""

    def gain(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        return xlogy(one + other, one + other) - xlogy(one, one) - xlogy(other, other)

    diagonal, lines = table.diagonal(), (table, table.T)
    cells = sum(gain(side[:, None], side[None]).sum(2) for side in lines)
    # The four cells within the two classes become one.
    twice = sum(gain(diagonal[:, None], side.T) + gain(side, diagonal[None]) for side in lines)
    within = (
        gain(diagonal[:, None], table)
        + gain(table.T, diagonal[None])
        + gain(diagonal[:, None] + table, table.T + diagonal[None])
    )
    totals = sum(gain(side.sum(1)[:, None], side.sum(1)[None]) for side in lines)
    row, column = np.indices(table.shape)
    return np.where((row > 0) & (row < column), totals - (cells - twice + within), np.inf)


def _with_rare_words(
    pairs: sparse.csr_array, common: Int[np.ndarray, "common"], classes: Int[np.ndarray, "common"]
) -> Int[np.ndarray, "words"]:
    """Gives every word a class, numbered from 0 without the edge. A large class is the likelier home."""
    members = np.eye(classes.max() + 1)[classes]
    likelihoods = np.log(members.sum(0))
    for side in pairs, pairs.T.tocsr():
        neighbours = side[:, common] @ members
        usual = members.T @ neighbours[common] + 0.5
        likelihoods = likelihoods + neighbours @ np.log(usual / usual.sum(1, keepdims=True)).T
    found = likelihoods[:, 1:].argmax(1)
    found[common[1:]] = classes[1:] - 1
    return found
