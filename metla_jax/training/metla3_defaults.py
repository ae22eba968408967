"""The settings of METLA-3 that are picked from the size of the corpus."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from jaxtyping import Int

from metla_jax.corpus.paired_morphemes import MOST_PAIRS
from metla_jax.models.bitext import Bitext
from metla_jax.models.metla3.build import FULL_WEIGHT
from metla_jax.search.sizing import chain_factor
from metla_jax.training.settings import Settings


@dataclass(frozen=True)
class Regime:
    """How far the pairs are trusted. Costs are in missing words."""

    weight: int  # How many times the errors count.
    sense_cost: float
    class_cost: float
    group_cost: float
    piece_cost: float
    temperatures: tuple[float, float]
    strictness: tuple[float, float]  # See `Plan`: for the chains, and for distilling.
    steps: int
    chains: tuple[tuple[float, int], ...]  # The most work for each number of chains.
    voters: int
    distilling_chains: int

    def distilling_weights(self, pairs: int, variations: int) -> Int[np.ndarray, "sentences"]:
        """The chains have digested noisy pairs, which count for less the more variations there are."""
        half = FULL_WEIGHT // 2
        if self.weight > 1:
            return np.repeat([4 * self.weight * FULL_WEIGHT, half // 2], [pairs, variations])
        return np.repeat([np.clip(half * pairs // variations, half // 4, half), half], [pairs, variations])


NOISY = Regime(
    weight=1,
    sense_cost=0.6,
    class_cost=0.3,
    group_cost=0.2,
    piece_cost=0.0,
    temperatures=(0.6, 0.06),
    strictness=(5.0, 5.0),
    steps=30_000,
    # A few finished chains vote better than many unfinished ones.
    chains=((4e3, 64), (1e4, 32), (2.4e4, 16), (math.inf, 8)),
    voters=64,
    distilling_chains=2,  # Their many sentences fill the vector lanes, so one to a core is enough.
)
# A handful of pairs is taken to be free of noise, and must come out right. Groups are mostly chance there.
CLEAN = Regime(
    weight=4,
    sense_cost=1.5,
    class_cost=0.6,
    group_cost=1.5,
    piece_cost=0.7,
    temperatures=(1.5, 0.3),
    strictness=(3.0, 1.0),
    steps=15_000,
    chains=((1e3, 256), (1e4, 64), (math.inf, 16)),
    voters=32,  # Without noise, a lower energy marks a better chain.
    distilling_chains=8,
)
_MOST_WORK, _FEWEST_STEPS = 2.5e9, 20_000  # A large corpus gets up to a third fewer steps.
_VARIATIONS_PER_WORD, _VARIATIONS_WORK, _FEWEST_VARIATIONS_PER_PAIR = 14, 130_000, 2


def regime_for(bitext: Bitext) -> Regime:
    return CLEAN if len(bitext) <= MOST_PAIRS else NOISY


def with_defaults(settings: Settings, bitext: Bitext) -> Settings:
    regime, work = regime_for(bitext), _work(bitext)
    steps = settings.steps or min(regime.steps, max(_FEWEST_STEPS, int(round(_MOST_WORK / work, -3))))
    variations = min(
        _VARIATIONS_PER_WORD * len(bitext.source.vocabulary), _VARIATIONS_WORK / work * len(bitext)
    )
    picked = {
        "sense_cost": regime.sense_cost,
        "class_cost": regime.class_cost,
        "group_cost": regime.group_cost,
        "variations": max(int(variations), _FEWEST_VARIATIONS_PER_PAIR * len(bitext)),
        "distil_steps": steps,
    }
    open_values: dict[str, Any] = {
        name: picked[name] for name in picked if getattr(settings.metla3, name) is None
    }
    return replace(
        settings,
        model="metla3",
        chains=settings.chains
        or chain_factor() * next(count for most, count in regime.chains if work <= most),
        steps=steps,
        start_temperature=settings.start_temperature
        or max(regime.temperatures[0], settings.end_temperature or 0),
        end_temperature=settings.end_temperature
        or min(regime.temperatures[1], settings.start_temperature or math.inf),
        survival=settings.survival or 1.0,
        metla3=replace(settings.metla3, **open_values),
    )


def _work(bitext: Bitext) -> float:
    """What it takes to score the pairs once. Each word is compared with every word of its reference."""
    pairs = zip(bitext.source.sentences, bitext.target.sentences, strict=True)
    return sum((len(source) + 1) * (1 + len(target) / 8) for source, target in pairs)
