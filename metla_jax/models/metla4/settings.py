"""These are the settings of METLA-4, and the way in which those that are left open are picked."""

import math
from dataclasses import dataclass, replace

from metla_jax.lexical.bitext import Bitext
from metla_jax.models.metla4.classes import search as classes
from metla_jax.models.settings import Settings, integer, one_of

_CHAINS = (3000, 128), (12_000, 64), (30_000, 32), (math.inf, 16)  # For so many target words at most.
_CHAINS_FOR_A_CLASS_CHAIN = 4
_HOT, _COLD = 8.0, 6.0  # The moves are fair draws already, so these only sharpen them a little.
_STEPS_FOR_A_WORD, _FEWEST_STEPS = 1.2, 2000
_HELD_OUT_WORDS, _WORDS_IN_A_SECOND = 5000, 80
_SECONDS_FOR_A_FORM = 0.006  # To look for morphemes. A nominal time gives the same result on any machine.


@dataclass(frozen=True)
class Metla4Settings:
    """The table [metla4] sets the grammar's sizes, the splitting of words, and how much is held out."""

    classes: int = integer(14, 1, 64)
    phrases: int = integer(400, 0, 1 << 20)
    order_rules: int = integer(60, 0, 1000)
    morphemes: str = one_of("auto", "none", "source", "target", "both")
    held_out_words: int | None = integer(None, 0, 1 << 30)


def with_defaults(settings: Settings, bitext: Bitext, chain_factor: int) -> Settings:
    """Picks the settings that were left open. The steps and the temperatures are those of the links."""
    table, limit = settings.table(Metla4Settings), settings.time_limit or math.inf
    if table.held_out_words is None:
        words = min(_HELD_OUT_WORDS * min(_effort(settings, bitext), 1), _WORDS_IN_A_SECOND * limit)
        table = replace(table, held_out_words=int(words))
    if table.morphemes == "auto" and limit < _SECONDS_FOR_A_FORM * max(bitext.vocabulary_sizes):
        table = replace(table, morphemes="none")
    chains = next(count for most, count in _CHAINS if sum(map(len, bitext.target.sentences)) <= most)
    return replace(
        settings.with_table(table),
        chains=settings.chains or chains * chain_factor,
        steps=settings.steps or _usual_steps(bitext),
        start_temperature=settings.start_temperature or max(_HOT, settings.end_temperature or 0),
        end_temperature=settings.end_temperature or min(_COLD, settings.start_temperature or math.inf),
        survival=settings.survival or 1.0,
    )


def for_classes(settings: Settings, bitext: Bitext, words: int) -> Settings:
    """Returns the settings of the search for classes, with as much effort as that for links."""
    assert settings.chains
    return replace(
        settings,
        chains=max(settings.chains // _CHAINS_FOR_A_CLASS_CHAIN, min(settings.chains, classes.CHAINS // 2)),
        steps=min(math.ceil(classes.default_steps(words) * _effort(settings, bitext)), 1 << 30),
        start_temperature=classes.HOT,
        end_temperature=classes.COLD,
        schedule=None,
    )


def _usual_steps(bitext: Bitext) -> int:
    return int(round(max(_FEWEST_STEPS, _STEPS_FOR_A_WORD * sum(map(len, bitext.target.sentences))), -2))


def _effort(settings: Settings, bitext: Bitext) -> float:
    return (settings.steps or _usual_steps(bitext)) / _usual_steps(bitext)
