"""How a search is going, for the caller and for the history file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

HISTORY_VERSION = 1


@dataclass(frozen=True)
class Progress:
    """Errors and energies are in missing words."""

    stage: str  # "metla1", "metla3" or "distilling".
    step: int
    fraction: float  # Of this stage's cooling.
    seconds: float  # Of the whole run.
    seconds_left: float  # Of this stage.
    best_error: float
    best_energy: float
    acceptance: float
    moves_per_second: float


def format_history(rows: Iterable[Mapping[str, Any]]) -> str:
    columns = [field.name for field in fields(Progress) if field.name != "seconds_left"]
    lines = [[f"# metla-history {HISTORY_VERSION}"], columns]
    lines += [[_cell(row[column]) for column in columns] for row in rows]
    return "".join("\t".join(line) + "\n" for line in lines)


def _cell(value: object) -> str:
    return f"{value:.4f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)
