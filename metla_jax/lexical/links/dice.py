"""This aligner scores words by Dice's coefficient, as the correlation dictionary does (Juola 1995, §33)."""

import numpy as np
from jaxtyping import Float

from metla_jax.lexical.bitext import Bitext, Side
from metla_jax.lexical.counting import dice_coefficient
from metla_jax.lexical.links.scores import WordScores, best_matches

_TIE_BREAK = 1e-7  # Smaller than any real difference between two coefficients that matters.


def dice(bitext: Bitext) -> WordScores:
    """Scores two words by twice the pairs that hold both, over the sum of the pairs that hold each.

    Words seen once tie. Then the same spelling wins, and next the nearest place in the sentence.
    """
    source, target = bitext.source.incidence, bitext.target.incidence
    together = (source @ target.T).tocoo()
    rows, columns = together.row, together.col
    scores = dice_coefficient(together.data, source.sum(1)[rows], target.sum(1)[columns])
    spellings = [
        np.array([word.lower() for word in side.vocabulary], object)
        for side in (bitext.source, bitext.target)
    ]
    is_same = spellings[0][rows] == spellings[1][columns]
    distance = np.abs(_mean_places(bitext.source)[rows] - _mean_places(bitext.target)[columns])
    return WordScores((scores + _TIE_BREAK * (is_same - distance), (rows, columns)), together.shape)


def _mean_places(side: Side) -> Float[np.ndarray, "words"]:
    """Returns each word's mean place, from 0 at the start of a sentence to 1 at its end."""
    words, size = np.concatenate(side.sentences), len(side.vocabulary)
    places = np.concatenate([(np.arange(len(sentence)) + 0.5) / len(sentence) for sentence in side.sentences])
    return np.bincount(words, places, size) / np.maximum(np.bincount(words, minlength=size), 1)


def correlation_dictionary(bitext: Bitext) -> dict[str, tuple[str, ...]]:
    """Translates each source word by the target word that has the best Dice score with it."""
    matches = best_matches(dice(bitext))
    return {
        word: bitext.target.spell([match])
        for word, match in zip(bitext.source.vocabulary, matches, strict=True)
        if word
    }
