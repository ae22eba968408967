"""First guesses at word classes: words that have the same neighbours (Brown and others, 1992)."""

import numpy as np
from jaxtyping import Float, Int
from scipy import sparse
from scipy.special import xlogy

from metla_jax.lexical.bitext import EMPTY, Side

_MERGED_WORDS = 64  # The commonest. Each other word joins the class that suits it.
_CHANCE_LOSS = 1.5  # For each class: about the most likelihood that is lost by merging two halves of one.
GUESSES = 4

Table = Float[np.ndarray, "classes classes"]


def word_classes(side: Side, most: int) -> Int[np.ndarray, "guesses words"]:
    """The fewest classes that the text bears out, and then a few finer guesses."""
    text = np.concatenate([[EMPTY], *([*words, EMPTY] for words in side.sentences)])
    size = len(side.vocabulary)
    pairs = sparse.csr_array((np.ones(len(text) - 1), (text[:-1], text[1:])), (size, size))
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
    """The log likelihood that each merger loses; infinite unless 0 < row < column. Class 0 is the edge."""

    def gain(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        return xlogy(one + other, one + other) - xlogy(one, one) - xlogy(other, other)

    own, lines = table.diagonal(), (table, table.T)
    cells = sum(gain(side[:, None], side[None]).sum(2) for side in lines)
    # The four cells within the two classes become one.
    twice = sum(gain(own[:, None], side.T) + gain(side, own[None]) for side in lines)
    within = (
        gain(own[:, None], table) + gain(table.T, own[None]) + gain(own[:, None] + table, table.T + own[None])
    )
    totals = sum(gain(side.sum(1)[:, None], side.sum(1)[None]) for side in lines)
    row, column = np.indices(table.shape)
    return np.where((row > 0) & (row < column), totals - (cells - twice + within), np.inf)


def _with_rare_words(
    pairs: sparse.csr_array, common: Int[np.ndarray, "common"], classes: Int[np.ndarray, "common"]
) -> Int[np.ndarray, "words"]:
    """Numbered from 0, without the edge. A class of many words is the likelier home of one more."""
    members = np.eye(classes.max() + 1)[classes]
    likelihoods = np.log(members.sum(0))
    for side in pairs, pairs.T.tocsr():
        neighbours = side[:, common] @ members
        usual = members.T @ neighbours[common] + 0.5
        likelihoods = likelihoods + neighbours @ np.log(usual / usual.sum(1, keepdims=True)).T
    found = likelihoods[:, 1:].argmax(1)
    found[common[1:]] = classes[1:] - 1
    return found
