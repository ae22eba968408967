"""These are the settings of METLA-1, and the values that are picked for a corpus."""

from dataclasses import dataclass, replace

from metla_jax.errors import InputError
from metla_jax.lexical.bitext import Bitext
from metla_jax.models.settings import Settings, integer, one_of, real
from metla_jax.search.optimisers import optimiser_named


@dataclass(frozen=True)
class Metla1Settings:
    """The table [metla1] sets the genome's sizes, and the costs of its parts in missing words."""

    # The upper limits let a word's path, its key and two rule numbers share 32 bits.
    rules: int = integer(8, 1, 32)
    fan_out: int = integer(3, 2, 8)
    depth: int = integer(5, 1, 20)
    dictionaries: int = integer(3, 1, 16)
    start: str = one_of("dice", "noise")
    extra_word_cost: float = real(0.3, 0, 10)
    marker_cost: float = real(0.25, 0, 10)
    exception_cost: float = real(0.4, 0, 10)

    def __post_init__(self) -> None:
        deepest = 20 // (self.fan_out - 1).bit_length()
        if self.depth > deepest:
            cause = f"metla1.depth can be at most {deepest} when metla1.fan_out is {self.fan_out}"
            raise InputError(cause, "Lower one of the two.")


_STEPS = 8000


def with_defaults(settings: Settings, bitext: Bitext, chain_factor: int) -> Settings:
    """Picks the settings that were left open. A larger corpus gets fewer chains."""
    words = sum(map(len, bitext.source.sentences))
    chains = 1024 if words <= 400 else 512 if words <= 2000 else 256 if words <= 10_000 else 128
    return replace(
        settings,
        chains=settings.chains or chains * chain_factor,
        steps=settings.steps or _STEPS,
        start_temperature=settings.start_temperature or 0.7,
        end_temperature=settings.end_temperature or 0.05,
        survival=settings.survival or (1.0 if optimiser_named(settings.search).generation else 0.9),
    )
