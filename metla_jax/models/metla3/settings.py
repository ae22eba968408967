"""These are the settings of METLA-3. `defaults` picks those that are left open."""

from dataclasses import dataclass

from metla_jax.models.settings import integer, one_of, real


@dataclass(frozen=True)
class Metla3Settings:
    """The table [metla3] sets the grammar's sizes and costs, the splitting of words, and the distilling."""

    senses: int | None = integer(None, 2, 1 << 16)
    contexts: int | None = integer(None, 0, 60)
    classes: int = integer(24, 1, 64)
    morphemes: str = one_of("auto", "none", "source", "target", "both")
    sense_cost: float | None = real(None, 0, 1000)
    class_cost: float | None = real(None, 0, 1000)
    unit_cost: float = real(0.6, 0, 1000)
    group_cost: float | None = real(None, 0, 1000)
    variations: int | None = integer(None, 0, 1 << 20)
    distil_steps: int | None = integer(None, 0, 1 << 30)
