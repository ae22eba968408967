"""Picks the settings of METLA-3 that were left open, from the size of the corpus."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from jaxtyping import Int

from metla_jax.lexical.bitext import Bitext
from metla_jax.lexical.morphemes.paired import MOST_PAIRS
from metla_jax.models.metla3.build import FULL_WEIGHT
from metla_jax.models.metla3.settings import Metla3Settings
from metla_jax.models.settings import Settings


@dataclass(frozen=True)
class Regime:
    """A regime has the defaults that suit how far the pairs are trusted. Costs are in missing words."""

    weight: int  # How many times the errors count.
    sense_cost: float
    class_cost: float
    group_cost: float
    piece_cost: float
    temperatures: tuple[float, float]
    strictness: tuple[float, float]  # See `Plan`: for the chains, and for distilling.
    steps: Mapping[float, int]  # By work, with straight lines between.
    contexts: int
    chains: tuple[tuple[float, int], ...]  # The most work for each number of chains.
    voters: int
    fewest_distilling_chains: int

    def distilling_chains(self, chains: int) -> int:
        return max(self.fewest_distilling_chains, chains // _CHAINS_PER_DISTILLING_CHAIN)

    def distilling_weights(self, pairs: int, variations: int) -> Int[np.ndarray, "sentences"]:
        """Weighs the pairs, and then the variations.

        The chains have digested noisy pairs, which count for less the more variations there are.
        """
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
    steps={0.0: 10_000, 1e4: 20_000, 8e4: 20_000, 1.2e5: 14_000},
    contexts=23,
    # A few finished chains vote better than many unfinished ones.
    chains=((4e3, 64), (1e4, 32), (2.4e4, 16), (math.inf, 8)),
    voters=64,
    fewest_distilling_chains=2,  # Their many sentences fill the vector lanes, so one to a core is enough.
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
    steps={0.0: 15_000},
    contexts=35,
    chains=((1e3, 256), (1e4, 64), (math.inf, 16)),
    voters=32,  # Without noise, a lower energy marks a better chain.
    fewest_distilling_chains=8,
)
_CHAINS_PER_DISTILLING_CHAIN = 32
_VARIATIONS_PER_WORD, _VARIATIONS_WORK, _FEWEST_VARIATIONS_PER_PAIR = 14, 130_000, 2

# A run with few steps or little time does less of what has a fixed cost. These nominal times stand in
# for the clock, so that the same request has the same shapes, which the compilation cache then knows.
_SECONDS_PER_WORK, _FIXED_SECONDS, _SECONDS_PER_FORM = 3e-9, 3.0, 0.006
_HASTY_SHARE, _HASTY_CONTEXTS = 0.25, 7


def regime_for(bitext: Bitext) -> Regime:
    """Takes a handful of pairs to be clean, and any more to be noisy."""
    return CLEAN if len(bitext) <= MOST_PAIRS else NOISY


def with_defaults(settings: Settings, bitext: Bitext, chain_factor: int) -> Settings:
    """Picks the settings that were left open, for the corpus and for the steps and time allowed."""
    regime, work, table = regime_for(bitext), _work(bitext), settings.table(Metla3Settings)
    steps = int(round(np.interp(work, list(regime.steps), list(regime.steps.values())), -3))
    chains = next(count for most, count in regime.chains if work <= most)
    variations = min(
        _VARIATIONS_PER_WORD * len(bitext.source.vocabulary), _VARIATIONS_WORK / work * len(bitext)
    )
    variations = max(variations, _FEWEST_VARIATIONS_PER_PAIR * len(bitext))

    seconds = _FIXED_SECONDS + _SECONDS_PER_WORK * steps * work * (chains + 2 * variations / len(bitext))
    time_share = min(1.0, (settings.time_limit or math.inf) / seconds)
    step_share = (settings.steps or steps) / steps * max(1, (settings.chains or chains) / chains)
    share = min(time_share, 2 * step_share) if regime is NOISY else 1.0
    is_hasty = share < _HASTY_SHARE
    picked: dict[str, Any] = {
        "contexts": _HASTY_CONTEXTS if is_hasty else regime.contexts,
        "sense_cost": regime.sense_cost,
        "class_cost": regime.class_cost,
        "group_cost": regime.group_cost,
        "variations": 0
        if is_hasty and not table.distil_steps
        else int(variations * max(share, _HASTY_SHARE)),
        "distil_steps": settings.steps or steps,
    }
    table = replace(table, **{name: value for name, value in picked.items() if getattr(table, name) is None})
    forms = max(len(bitext.source.vocabulary), len(bitext.target.vocabulary))
    if (
        table.morphemes == "auto"
        and regime is NOISY
        and (settings.time_limit or math.inf) < _SECONDS_PER_FORM * forms
    ):
        table = replace(table, morphemes="none")
    if time_share < _HASTY_SHARE:  # Without a vote, steps are worth more than chains.
        chains = max(2, chains // 8)
    return replace(
        settings.with_table(table),
        chains=settings.chains or chains * chain_factor,
        steps=settings.steps or steps,
        start_temperature=settings.start_temperature
        or max(regime.temperatures[0], settings.end_temperature or 0),
        end_temperature=settings.end_temperature
        or min(regime.temperatures[1], settings.start_temperature or math.inf),
        survival=settings.survival or 1.0,
    )


def _work(bitext: Bitext) -> float:
    """Estimates the work of scoring the pairs once. Each word is compared with all of its reference."""
    pairs = zip(bitext.source.sentences, bitext.target.sentences, strict=True)
    return sum((len(source) + 1) * (1 + len(target) / 8) for source, target in pairs)
