"""Rows of cells: finding the header, and the columns that the user means."""

from typing import NamedTuple

from metla_jax.corpus.languages import is_language_name
from metla_jax.corpus.text import PathLike, normalise, read_lines
from metla_jax.errors import InputError, suggest

Column = str | int | None

_SOURCE_TITLES = frozenset({"source", "src", "original", "source text", "source sentence"})
_TARGET_TITLES = frozenset({"target", "tgt", "trg", "translation", "reference", "target text"})
_ID_TITLES = frozenset({"id", "#", "no.", "number"})
_COMMENT_TITLES = frozenset({"note", "notes", "comment", "comments"})


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Table(NamedTuple):
    name: str
    header: Row | None
    rows: list[Row]

    @property
    def width(self) -> int:
        return max((len(row.cells) for row in self.rows), default=2)

    def titled(self, titles: frozenset[str]) -> int | None:
        """The first column whose title is one of these."""
        cells = self.header.cells if self.header else []
        return next((column for column, cell in enumerate(cells) if cell.casefold() in titles), None)

    def sides(self, source: Column = None, target: Column = None) -> tuple[int, list[int]]:
        """The source column, and the columns that could be its translation."""
        chosen_source = self.titled(_SOURCE_TITLES) if source is None else self._find(source, "--source")
        chosen_target = None if target is None else self._find(target, "--target")
        taken = {
            chosen_source,
            chosen_target,
            self.titled(_ID_TITLES),
            self.titled(_COMMENT_TITLES),
            self._numbering(),
        }
        filled = {column for row in self.rows for column, cell in enumerate(row.cells) if cell}
        others = sorted(filled - taken)
        if chosen_source is None and others:
            chosen_source = others.pop(0)
        targets = others if chosen_target is None else [chosen_target]
        if chosen_source is None or not targets or chosen_source in targets:
            cause = "a source and a target need two different columns of text"
            raise InputError(cause, "Check the file, --source and --target.", file=self.name)
        return chosen_source, targets

    def _numbering(self) -> int | None:
        """The first of three or more columns, if it only numbers the rows."""
        return 0 if self.width > 2 and all(row.cells[0].isdecimal() for row in self.rows) else None

    def _find(self, column: str | int, option: str) -> int:
        if not _is_name(column):
            if 1 <= int(column) <= self.width:
                return int(column) - 1
            cause = f"{option} is {column}, but the columns go from 1 to {self.width}"
            raise InputError(cause, file=self.name)
        found = self.titled(frozenset({normalise(str(column)).casefold()}))
        if found is None:
            remedy = suggest(str(column), (self.header or self.rows[0]).cells)
            raise InputError(f"{option}: no column is titled '{column}'", remedy, file=self.name)
        return found


def read_table(path: PathLike, encoding: str | None, named: tuple[Column, ...] = ()) -> Table:
    """Tab-separated text. A quote never spans cells, so an open one cannot swallow the rows below."""
    rows = []
    for line, text in enumerate(read_lines(path, encoding), start=1):
        cells = [normalise(_unquoted(cell)) for cell in text.split("\t")]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    if not rows:
        raise InputError("the file is empty", "Write a sentence, a tab and its translation.", file=path)
    if all(len(row.cells) == 1 for row in rows):
        remedy = "Put a tab before each translation, or give a second file with the translations."
        raise InputError("no line has two columns", remedy, file=path, line=rows[0].line)

    first = next(index for index, row in enumerate(rows) if len(row.cells) > 1)
    titles = {cell.casefold() for cell in rows[first].cells}
    sides = [title for title in titles if title in _SOURCE_TITLES | _TARGET_TITLES or is_language_name(title)]
    if any(map(_is_name, named)) or len(sides) > 1:
        if len(rows) == 1:
            raise InputError("the file has only a header", "Write sentence pairs below it.", file=path)
        return Table(str(path), rows[first], rows[:first] + rows[first + 1 :])
    return Table(str(path), None, rows)


def _unquoted(cell: str) -> str:
    """Undoes a spreadsheet's quoting, where a doubled quote shows that it is one."""
    inside = cell[1:-1]
    is_quoted = cell[:1] == cell[-1:] == '"' and '""' in inside and '"' not in inside.replace('""', "")
    return inside.replace('""', '"') if is_quoted else cell


def _is_name(column: Column) -> bool:
    return isinstance(column, str) and not column.isdecimal()
