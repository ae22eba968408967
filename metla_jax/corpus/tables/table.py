"""Defines what every format is read into: rows of cells, and what is known about each column."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from metla_jax.corpus.files.limits import MOST_COLUMNS, past_limit
from metla_jax.text.normalising import normalise

# A spreadsheet takes a cell such as -ing for a formula, and saves its error.
_FAILED_FORMULAS = frozenset({"#NAME?", "#N/A", "#REF!", "#VALUE!", "#ERROR!"})


class Role(Enum):
    """Says what part a column can play in a pair."""

    SOURCE = auto()
    TARGET = auto()
    TEXT = auto()  # It could be either.
    ASIDE = auto()  # Such as an id or a comment. It is read only if the user names it.


class Side(NamedTuple):
    """Describes one column of a table."""

    title: str
    role: Role = Role.TEXT
    language: str = ""
    group: str = ""  # Columns that share one hold alternatives.
    aliases: tuple[str, ...] = ()


class Row(NamedTuple):
    """Holds the cells of one row, and its line in the file."""

    line: int
    cells: list[str]  # Normalised.
    written: Mapping[int, str] | None = None  # By column, the cells that normalising has changed.

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def as_written(self, column: int) -> str:
        """Returns a cell as it stands in the file."""
        return (self.written and self.written.get(column)) or self.cell(column)


class Table(NamedTuple):
    """Holds a file's rows, and a description of each column."""

    sides: list[Side]
    rows: list[Row]
    is_chosen: bool = (
        False  # Whether its reader has chosen the sides, and left just the source and the target.
    )


@dataclass
class Notes:
    """Collects messages about what was noticed in one file, and counts what was skipped."""

    file: str
    messages: list[str] = field(default_factory=list)
    skipped: int = 0

    def add(self, message: str, line: int | None = None, file: str = "") -> None:
        """Adds a message. `file` names the place if it is another file of the same corpus."""
        self.messages.append(f"{file or self.file}{f', line {line}' if line else ''}: {message}")

    def skip(self, line: int, reason: str, file: str = "") -> None:
        self.skipped += 1
        self.add(f"skipped, as {reason}", line, file)


Record = tuple[int, Mapping[Side, Sequence[str]]]  # A line, and each side's alternative texts.


def rows_of(lines: Iterable[tuple[int, list[str]]], file: str, padding: str = "") -> list[Row]:
    """Normalises the cells, and drops empty rows and the empty cells at the ends of the others.

    `padding` has the characters that the format sets around a cell, and that are no part of its text.
    """
    rows = []
    for line, texts in lines:
        cells = ["" if text in _FAILED_FORMULAS else normalise(text) for text in texts]
        written = None if cells == texts else changed_texts(texts, cells, padding)
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MOST_COLUMNS:
            raise past_limit("this row", MOST_COLUMNS, "columns", file, line)
        if cells:
            rows.append(Row(line, cells, written or None))
    return rows


def changed_texts(texts: Sequence[str], normalised: Sequence[str], padding: str = "") -> dict[int, str]:
    """Returns, by their indices, the texts that normalising has changed."""
    return {at: bare for at, text in enumerate(texts) if (bare := text.strip(padding)) != normalised[at]}


def table_of(records: Iterable[Record], file: str, padding: str = "") -> Table:
    """Makes a table with a column for each side, in the order of first use, and more for alternatives."""
    columns: dict[tuple[Side, int], int] = {}

    def cells(line: int, record: Mapping[Side, Sequence[str]]) -> list[str]:
        placed = {
            columns.setdefault((side, number), len(columns)): text
            for side, texts in record.items()
            for number, text in enumerate(texts)
        }
        if len(columns) > MOST_COLUMNS:
            raise past_limit("the file", MOST_COLUMNS, "columns", file, line)
        return [placed.get(column, "") for column in range(max(placed, default=-1) + 1)]

    rows = rows_of(((line, cells(line, record)) for line, record in records), file, padding)
    return Table([side._replace(group=f"{side.role.name} {side.title}") for side, _ in columns], rows)
