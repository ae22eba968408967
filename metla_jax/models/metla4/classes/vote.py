"""The chains vote: words share a class if enough of the chains have put them together."""

import numpy as np
from jaxtyping import Bool, Int

_QUORUM = 35  # In percent. It is low because each chain cuts a large class in its own way.
_MOST_ROUNDS = 8


def vote(
    ballots: Int[np.ndarray, "words chains"], is_pinned: Bool[np.ndarray, "words"], most: int
) -> Int[np.ndarray, "words"]:
    """Starts from the first chain's classes, and moves words and merges classes while that gains support.

    Each two words in one class count for it by the share of the chains that agree, less the quorum.
    A pinned word keeps its class. All the sums are of integers, so the result is the same everywhere.
    """
    chains = ballots.shape[1]
    cells = ballots + most * np.arange(chains)  # A cell is one class of one chain.
    classes = ballots[:, 0].astype(np.int64)
    for _ in range(_MOST_ROUNDS):
        before = classes.copy()
        overlaps = np.zeros((most * chains, most), np.int64)
        np.add.at(overlaps, (cells, classes[:, None]), 1)
        sizes = np.bincount(classes, minlength=most)
        for word in np.flatnonzero(~is_pinned):
            overlaps[cells[word], classes[word]] -= 1
            sizes[classes[word]] -= 1
            support = 100 * overlaps[cells[word]].sum(0) - _QUORUM * chains * sizes
            classes[word] = support.argmax()
            overlaps[cells[word], classes[word]] += 1
            sizes[classes[word]] += 1

        gains = 100 * overlaps.T @ overlaps - _QUORUM * chains * np.outer(sizes, sizes)
        np.fill_diagonal(gains, 0)
        gains[classes[is_pinned]] = 0
        if gains.max() > 0:
            merged, kept = divmod(gains.argmax(), most)
            classes[classes == merged] = kept
        if (classes == before).all():
            break
    return classes
