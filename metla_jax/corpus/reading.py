"""Reading a training corpus or a test set."""

from typing import NamedTuple

from metla_jax.corpus.pairs import Corpus, collect
from metla_jax.corpus.table import Column, read_table
from metla_jax.corpus.text import PathLike, normalise, read_lines
from metla_jax.errors import InputError, suggest

FORMATS = ("tsv", "aligned")


def read_corpus(
    path: PathLike,
    target_path: PathLike | None = None,
    *,
    format: str | None = None,
    encoding: str | None = None,
    source: Column = None,
    target: Column = None,
    reverse: bool = False,
) -> Corpus:
    """Reads sentence pairs from a TSV file, or from two files whose lines correspond.

    `source` and `target` choose columns, by title or by number from 1. `reverse` swaps the two sides.
    Raises `InputError` for a file that cannot be read as pairs.
    """
    if format is not None and format not in FORMATS:
        raise InputError(f"'{format}' is not a corpus format", suggest(format, FORMATS))
    if format is not None and (format == "aligned") != (target_path is not None):
        raise InputError(f"the format '{format}' takes {'two files' if format == 'aligned' else 'one file'}")
    rows, notes = _read(path, target_path, encoding, source, target, one_target=True)
    sides = ((line, *(sides[::-1] if reverse else sides)) for line, *sides in rows)
    return collect(sides, str(path), notes)


def _read(
    path: PathLike,
    target_path: PathLike | None,
    encoding: str | None,
    source: Column,
    target: Column,
    one_target: bool,
) -> tuple[list[tuple], list[str]]:
    """Rows of a line number, a source and its translations; and notes on the reading."""
    if target_path is not None:
        if source is not None or target is not None:
            raise InputError(
                "two aligned files have no columns to choose", "Use --reverse to swap the sides."
            )
        return _read_aligned(path, target_path, encoding), []
    table = read_table(path, encoding, (source, target))
    source_column, targets = table.sides(source, target)
    if one_target and len(targets) > 1:
        rarest = min(reversed(targets), key=lambda column: sum(bool(row.cell(column)) for row in table.rows))
        row = next(row for row in table.rows if row.cell(rarest))
        choices = ", ".join(f"{n} ('{cell[:30]}')" for n, cell in enumerate((table.header or row).cells, 1))
        remedy = f"Remove the extra tab, or choose two with --source and --target: {choices}."
        raise InputError("there are more than two columns", remedy, file=path, line=row.line)
    notes = [f"{path}, line {table.header.line}: read as a header"] if table.header else []
    return [(row.line, *map(row.cell, [source_column, *targets])) for row in table.rows], notes


def _read_aligned(source_path: PathLike, target_path: PathLike, encoding: str | None) -> list[tuple]:
    sources, targets = read_lines(source_path, encoding), read_lines(target_path, encoding)
    for path, lines in (source_path, sources), (target_path, targets):
        if not any(map(str.strip, lines)):
            raise InputError("the file is empty", "Write one sentence on each line.", file=path)
        if 2 * sum("\t" in line.strip() for line in lines) > len(lines):
            remedy = "Give one TSV file alone, or two files that each hold one language."
            raise InputError("most lines have a tab, so this is not one side of a corpus", remedy, file=path)
    shared = min(len(sources), len(targets))
    if any(map(str.strip, sources[shared:] + targets[shared:])):
        raise InputError(
            f"{source_path} has {len(sources)} lines, but {target_path} has {len(targets)}",
            "Each line of one file must translate the same line of the other: look for a lost or split line.",
        )
    return list(zip(range(1, shared + 1), sources, targets, strict=False))


class Case(NamedTuple):
    source: str
    references: tuple[str, ...]


def read_test_set(
    path: PathLike,
    target_path: PathLike | None = None,
    *,
    encoding: str | None = None,
    source: Column = None,
    target: Column = None,
    reverse: bool = False,
) -> tuple[list[Case], tuple[str, ...]]:
    """Test sentences, and notes on the reading. In a TSV file, each further column is another reference."""
    rows, notes = _read(path, target_path, encoding, source, target, one_target=reverse)
    sides = {line: [normalise(side) for side in (sides[::-1] if reverse else sides)] for line, *sides in rows}
    corpus = collect(
        ((line, first, " ".join(others)) for line, (first, *others) in sides.items()), str(path), notes
    )
    return [Case(sides[line][0], tuple(filter(None, sides[line][1:]))) for line in corpus.lines], corpus.notes
