"""The settings of METLA-3 that are picked from the size of the corpus."""

import math
from dataclasses import replace

from metla_jax.corpus.paired_morphemes import MOST_PAIRS
from metla_jax.models.bitext import Bitext
from metla_jax.search.sizing import chain_factor
from metla_jax.training.settings import Settings

_STEPS = 30_000
# The most work for each number of chains. A few finished chains vote better than many unfinished ones.
_CHAINS = (4000, 64), (10_000, 32), (24_000, 16), (math.inf, 8)
_TINY_CHAINS = 128
_VARIATIONS_PER_WORD, _VARIATIONS_WORK = 14, 160_000
_FEWEST_VARIATIONS_PER_PAIR = 2


def is_tiny(bitext: Bitext) -> bool:
    """A handful of pairs is taken to be free of noise, and must come out right."""
    return len(bitext) <= MOST_PAIRS


def with_defaults(settings: Settings, bitext: Bitext) -> Settings:
    own, work = settings.metla3, _work(bitext)
    chains = _TINY_CHAINS if is_tiny(bitext) else next(count for most, count in _CHAINS if work <= most)
    steps = settings.steps or _STEPS
    variations = min(
        _VARIATIONS_PER_WORD * len(bitext.source.vocabulary), int(_VARIATIONS_WORK / work * len(bitext))
    )
    variations = max(variations, _FEWEST_VARIATIONS_PER_PAIR * len(bitext))
    return replace(
        settings,
        model="metla3",
        chains=settings.chains or chains * chain_factor(),
        steps=steps,
        start_temperature=settings.start_temperature or (0.8 if is_tiny(bitext) else 0.6),
        end_temperature=settings.end_temperature or 0.06,
        survival=settings.survival or 1.0,
        metla3=replace(
            own,
            variations=variations if own.variations is None else own.variations,
            distil_steps=steps if own.distil_steps is None else own.distil_steps,
        ),
    )


def _work(bitext: Bitext) -> float:
    """What it takes to score the pairs once. Each word is compared with every word of its reference."""
    pairs = zip(bitext.source.sentences, bitext.target.sentences, strict=True)
    return sum((len(source) + 1) * (1 + len(target) / 8) for source, target in pairs)
