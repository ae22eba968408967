"""`--model auto`: which models to try, from the training pairs alone."""

import numpy as np

from metla_jax.models.bitext import Bitext, Side

_MOST_LESSON_WORDS = 1500
_MOST_LESSON_NOVELTY = 0.05


def models_to_try(bitext: Bitext) -> tuple[tuple[str, ...], str]:
    """The models in turn, and why. The first that gets every pair right is kept, or else the last."""
    words = sum(map(len, bitext.source.sentences))
    novelty = max(map(_novelty, (bitext.source, bitext.target)))
    if novelty > _MOST_LESSON_NOVELTY:
        return ("metla3",), f"{novelty:.0%} of the words on one side occur only once, which calls for metla3."
    if words > _MOST_LESSON_WORDS:
        return (
            "metla3",
        ), f"{words:,} source words are more than a few rules can explain, which calls for metla3."
    return (
        "metla1",
        "metla3",
    ), "The corpus is small and its words recur, as in a lesson, so metla1 is tried first."


def _novelty(side: Side) -> float:
    """The share of running words that occur once: Good and Turing's chance that the next word is new."""
    counts = np.bincount(np.concatenate(side.sentences))
    return float((counts == 1).sum() / counts.sum())
