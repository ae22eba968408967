"""A run's settings are plain data. Each field carries its limits, against which `training` checks a value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from metla_jax.registry import OPTIMISERS, trainable_models
from metla_jax.search.schedules import HOTTEST

AUTO = "auto"
Table = TypeVar("Table")


def integer(default: int | None, low: int, high: int) -> Any:
    """Declares a setting that is a whole number."""
    return field(default=default, metadata={"kind": int, "range": (low, high)})


def real(default: float | None, low: float | int, high: float | int) -> Any:
    """Declares a setting that is any number."""
    return field(default=default, metadata={"kind": float, "range": (low, high)})


def one_of(*choices: str) -> Any:
    """Declares a setting that is one of these words, and the first by default."""
    return _registered(lambda: choices)


def _registered(choices: Callable[[], Sequence[str]]) -> Any:
    return field(default=choices()[0], metadata={"kind": str, "choices": choices})


def _path() -> Any:
    return field(default=None, metadata={"kind": Path})


@dataclass(frozen=True)
class Settings:
    """These settings serve every model. A value of None is picked for the corpus and the hardware."""

    model: str = _registered(lambda: [AUTO, *trainable_models()])
    search: str = _registered(lambda: list(OPTIMISERS))
    chains: int | None = integer(None, 1, 1 << 24)
    steps: int | None = integer(None, 1, 1 << 30)
    time_limit: float | None = real(None, 0.1, 1e9)
    seed: int = integer(0, 0, (1 << 32) - 1)
    devices: int | None = integer(None, 1, 1 << 16)
    start_temperature: float | None = real(None, 0.001, HOTTEST)
    end_temperature: float | None = real(None, 0.001, HOTTEST)
    schedule: tuple[float, ...] | None = field(default=None, metadata={"kind": tuple, "range": (0, HOTTEST)})
    checkpoint_interval: float | None = real(None, 0.01, 1e9)
    survival: float | None = real(None, 0.5, 1)
    restart_after: int | None = integer(None, 0, 1 << 30)
    hints: str | None = _path()
    start_from: str | None = _path()
    tables: tuple[
        Any, ...
    ] = ()  # The settings of single models, at most one of each `Learner.settings_type`.

    def table(self, kind: type[Table]) -> Table:
        """Returns one model's settings, or their defaults if none were given."""
        return next((table for table in self.tables if type(table) is kind), None) or kind()

    def with_table(self, table: Any) -> "Settings":
        """Returns a copy in which one model's settings are replaced."""
        return replace(self, tables=(*(old for old in self.tables if type(old) is not type(table)), table))
