"""The correlation dictionary (Juola 1995, §33): Dice's coefficient between source and target words."""

import numpy as np
from jaxtyping import Float, Int32
from scipy import sparse

from metla_jax.lexical.bitext import Bitext, Side

_TIE_BREAK = 1e-7  # Smaller than any real difference between two coefficients that matters.


def dice(bitext: Bitext) -> sparse.csr_array:
    """Twice the number of pairs that hold both words, over the sum of the numbers that hold each.

    Words seen once tie. Then the same spelling wins, and next the nearest place in the sentence.
    """
    source, target = bitext.source.incidence, bitext.target.incidence
    together = (source @ target.T).tocoo()
    rows, columns = together.row, together.col
    scores = 2 * together.data / (source.sum(1)[rows] + target.sum(1)[columns])
    spellings = [
        np.array([word.lower() for word in side.vocabulary], object)
        for side in (bitext.source, bitext.target)
    ]
    is_same = spellings[0][rows] == spellings[1][columns]
    distance = np.abs(_mean_places(bitext.source)[rows] - _mean_places(bitext.target)[columns])
    return sparse.csr_array((scores + _TIE_BREAK * (is_same - distance), (rows, columns)), together.shape)


def _mean_places(side: Side) -> Float[np.ndarray, "words"]:
    """From 0 at the start of a sentence to 1 at its end."""
    words, size = np.concatenate(side.sentences), len(side.vocabulary)
    places = np.concatenate([(np.arange(len(sentence)) + 0.5) / len(sentence) for sentence in side.sentences])
    return np.bincount(words, places, size) / np.maximum(np.bincount(words, minlength=size), 1)


def best_matches(scores: sparse.csr_array) -> Int32[np.ndarray, "words"]:
    return np.asarray(scores.argmax(axis=1), np.int32).ravel()


def correlation_dictionary(bitext: Bitext) -> dict[str, tuple[str, ...]]:
    matches = best_matches(dice(bitext))
    return {
        word: bitext.target.spell([match])
        for word, match in zip(bitext.source.vocabulary, matches, strict=True)
        if word
    }
