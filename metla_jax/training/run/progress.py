"""A search's progress is reported to the caller, and kept in the history file."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from metla_jax.corpus.files.text_files import read_text, split_lines
from metla_jax.errors import InputError

HISTORY_VERSION = 1
_COLUMNS = "stage step fraction seconds best_error best_energy acceptance moves_per_second".split()  # noqa: SIM905


class _Figures(NamedTuple):
    step: int
    fraction: float  # Of this stage's cooling.
    best_energy: float
    acceptance: float


class Progress(_Figures):
    """A search stands here. Errors and energies are in missing words, and only four figures unpack."""

    stage: str  # The model's name, or that of a later stage of it.
    seconds: float  # Of the whole run.
    seconds_left: float  # Of this stage.
    best_error: float
    moves_per_second: float

    @classmethod
    def of(cls, **figures: Any) -> "Progress":
        progress = cls(*(figures.pop(name) for name in cls._fields))
        vars(progress).update(figures)
        return progress

    def columns(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _COLUMNS}


def format_history(rows: Iterable[Mapping[str, Any]]) -> str:
    lines = [[f"# metla-history {HISTORY_VERSION}"], _COLUMNS]
    lines += [[_cell(row[column]) for column in _COLUMNS] for row in rows]
    return "".join("\t".join(line) + "\n" for line in lines)


def read_history(path: Path) -> dict[str, dict[str, list[float]]]:
    """Reads the history file into each stage's columns."""
    version, _, *rows = [*split_lines(read_text(path)), "", ""]
    stages: dict[str, dict[str, list[float]]] = {}
    try:
        if version != f"# metla-history {HISTORY_VERSION}":
            raise ValueError(version)
        for stage, *cells in (row.split("\t") for row in rows if row):
            for name, cell in zip(_COLUMNS[1:], cells, strict=True):
                stages.setdefault(stage, {}).setdefault(name, []).append(float(cell))
    except ValueError:
        raise InputError(
            "this is not a history that this release can read", "Move it away.", file=path
        ) from None
    return stages


def _cell(value: object) -> str:
    return f"{value:.4f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)
