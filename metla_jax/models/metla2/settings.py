"""These are the settings of METLA-2, and the values that are picked for a corpus."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from metla_jax.lexical.bitext import Bitext
from metla_jax.models.settings import Settings, integer, one_of, real


@dataclass(frozen=True)
class Metla2Settings:
    """The table [metla2] sets the genome's sizes, and the costs of its parts in missing words."""

    senses: int = integer(3, 1, 4)  # Each is a nibble of a 16-bit lane.
    features: int = integer(4, 1, 16)
    passes: int = integer(3, 1, 5)
    start: str = one_of("dice", "noise")
    fragment_cost: float = real(0.4, 0, 10)
    slot_cost: float | None = real(None, 0, 10)
    sense_cost: float | None = real(None, 0, 10)
    form_cost: float | None = real(None, 0, 10)


_FULL_PRICE_WORDS, _LEAST_PRICE = 1100, 0.2  # A rule has less to gain in a small corpus, so it costs less.
_TEMPERATURES = 0.28, 0.06
_COSTS = {"slot_cost": 1.0, "sense_cost": 1.5, "form_cost": 0.35}


def with_defaults(settings: Settings, bitext: Bitext, chain_factor: int) -> Settings:
    """Picks the settings that were left open. A small corpus gets lower costs and temperatures."""
    words, table = sum(map(len, bitext.source.sentences)), settings.table(Metla2Settings)
    scale = float(np.clip(words / _FULL_PRICE_WORDS, _LEAST_PRICE, 1))
    costs: dict[str, Any] = {
        name: round(cost * scale, 2) for name, cost in _COSTS.items() if getattr(table, name) is None
    }
    hot, cold = (round(temperature * scale, 3) for temperature in _TEMPERATURES)
    chains = 128 if words <= 3000 else 64 if words <= 20_000 else 32
    patience = max(600, 20 * len(bitext.source.vocabulary))
    return replace(
        settings.with_table(replace(table, **costs)),
        chains=settings.chains or chains * chain_factor,
        steps=settings.steps
        or int(round(np.interp(words, [1000, 3000, 20_000], [40_000, 20_000, 10_000]), -3)),
        start_temperature=settings.start_temperature or max(hot, settings.end_temperature or 0),
        end_temperature=settings.end_temperature or min(cold, settings.start_temperature or cold),
        survival=settings.survival or 1.0,
        restart_after=patience if settings.restart_after is None else settings.restart_after,
    )
