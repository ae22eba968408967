"""`--model auto` chooses which models to try, from the training pairs alone."""

from collections import Counter
from collections.abc import Container, Iterable

import numpy as np

from metla_jax.lexical.bitext import Bitext, Words
from metla_jax.lexical.morphemes.paired import MOST_PAIRS

_MOST_LESSON_WORDS = 1500
_MOST_LESSON_VOCABULARY = 250
_MOST_LESSON_NOVELTY = 0.05
_LONGEST_FLAT_SENTENCE = 8
_METLA2_WRONG_SHARE = 0.1


def models_to_try(bitext: Bitext, given: Container[str] = ()) -> tuple[tuple[str, ...], str]:
    """Returns the models in turn, and why. The first to get enough pairs right is kept, or else the last.

    `given` names the settings that the user has given.
    """
    models, why = _suited_to(bitext)
    if models == ("metla4",) and "metla3" in given and "metla4" not in given:
        return ("metla3",), "The settings have a table for metla3, so that is used in place of metla4."
    return models, why


def _suited_to(bitext: Bitext) -> tuple[tuple[str, ...], str]:
    words = sum(map(len, bitext.source.sentences))
    novelty = max(bitext.source.novelty, bitext.target.novelty)
    if novelty > _MOST_LESSON_NOVELTY:
        why = f"{novelty:.0%} of the words on one side occur only once"
        if len(bitext) <= MOST_PAIRS:
            return ("metla3",), f"{why}, and the pairs are as few as in a puzzle, which calls for metla3."
        return ("metla4",), f"{why}, as in real text, which calls for metla4."
    if words > _MOST_LESSON_WORDS:
        why = f"{words:,} source words are more than a few rules can explain, which calls for metla4."
        return ("metla4",), why
    if max(map(len, bitext.source.sentences)) > _LONGEST_FLAT_SENTENCE:
        return (
            ("metla2", "metla3"),
            "The corpus is small, its words recur and its sentences may nest, so metla2 is tried first.",
        )
    return (
        "metla1",
        "metla2",
        "metla3",
    ), "The corpus is small and its words recur, as in a lesson, so metla1 is tried first."


def models_to_try_briefly(bitext: Bitext, coming: Iterable[Words]) -> dict[str, float]:
    """Returns the models for a brief search in turn, each with the share of pairs that it must get right."""
    # The share is less than a full run asks, since a short search leaves more pairs wrong.
    return ({"metla2": 0.5} if may_become_a_lesson(bitext, coming) else {}) | {"metla3": 0.0}


def may_become_a_lesson(bitext: Bitext, coming: Iterable[Words]) -> bool:
    """Tells whether words will recur as in a lesson, once some of the `coming` sentences are translated.

    In the first few pairs of any corpus most words occur once, so those alone cannot tell.
    """
    if sum(map(len, bitext.source.sentences)) > _MOST_LESSON_WORDS:
        return False
    counts = np.array([*Counter(w for words in (*bitext.source.spelt, *coming) for w in words).values()])
    return len(counts) <= _MOST_LESSON_VOCABULARY and bool(
        (counts == 1).sum() <= _MOST_LESSON_NOVELTY * counts.sum()
    )


def is_enough(model: str, wrong: int, pairs: int) -> bool:
    """Tells whether a model got enough pairs right to be kept.

    METLA-3 can learn any pair by heart, so a real grammar with a few errors is the better bet.
    """
    return wrong <= (_METLA2_WRONG_SHARE * pairs if model == "metla2" else 0)
