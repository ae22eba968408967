"""The correlation dictionary (Juola 1995, §33): Dice's coefficient between source and target words."""

import numpy as np
from jaxtyping import Int32
from scipy import sparse

from metla_jax.models.bitext import Bitext

_SAME_SPELLING_BONUS = 1e-6  # Only breaks ties, so that a name or number seen once stands for itself.


def dice(bitext: Bitext) -> sparse.csr_array:
    """Twice the number of pairs that hold both words, over the sum of the numbers that hold each."""
    source, target = bitext.source.incidence, bitext.target.incidence
    together = (source @ target.T).tocoo()
    scores = 2 * together.data / (source.sum(1)[together.row] + target.sum(1)[together.col])
    spellings = (
        np.array(bitext.source.vocabulary, object),
        np.array([w.lower() for w in bitext.target.vocabulary], object),
    )
    scores += _SAME_SPELLING_BONUS * (spellings[0][together.row] == spellings[1][together.col])
    return sparse.csr_array((scores, (together.row, together.col)), together.shape)


def best_matches(scores: sparse.csr_array) -> Int32[np.ndarray, "words"]:
    return np.asarray(scores.argmax(axis=1), np.int32).ravel()


def correlation_dictionary(bitext: Bitext) -> dict[str, tuple[str, ...]]:
    matches = best_matches(dice(bitext))
    return {
        word: bitext.target.spell([match])
        for word, match in zip(bitext.source.vocabulary, matches, strict=True)
        if word
    }
