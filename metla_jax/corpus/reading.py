"""Reading a training corpus or a test set."""

from typing import NamedTuple

from metla_jax.corpus.pairs import Corpus, Pair, collect
from metla_jax.corpus.table import Column, read_table
from metla_jax.corpus.text import PathLike, read_lines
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
    if target_path is None:
        corpus = _read_tsv(path, encoding, source, target)
    elif source is None and target is None:
        corpus = _read_aligned(path, target_path, encoding)
    else:
        raise InputError("two aligned files have no columns to choose", "Use --reverse to swap the sides.")
    if reverse:
        swapped = tuple(Pair(pair.target, pair.source) for pair in corpus)
        return Corpus(swapped, corpus.lines, corpus.name, corpus.notes)
    return corpus


def _read_tsv(path: PathLike, encoding: str | None, source: Column, target: Column) -> Corpus:
    table = read_table(path, encoding, (source, target))
    source_column, targets = table.sides(source, target)
    if len(targets) > 1:
        row = next(row for row in table.rows if row.cell(targets[-1]))
        choices = ", ".join(f"{n} ('{cell[:30]}')" for n, cell in enumerate((table.header or row).cells, 1))
        remedy = f"Remove the extra tab, or choose two with --source and --target: {choices}."
        raise InputError("there are more than two columns", remedy, file=path, line=row.line)
    notes = [f"{path}, line {table.header.line}: read as a header"] if table.header else []
    rows = ((row.line, row.cell(source_column), row.cell(targets[0])) for row in table.rows)
    return collect(rows, str(path), notes)


def _read_aligned(source_path: PathLike, target_path: PathLike, encoding: str | None) -> Corpus:
    sources, targets = read_lines(source_path, encoding), read_lines(target_path, encoding)
    for path, lines in (source_path, sources), (target_path, targets):
        if not any(map(str.strip, lines)):
            raise InputError("the file is empty", "Write one sentence on each line.", file=path)
    shared = min(len(sources), len(targets))
    if any(map(str.strip, sources[shared:] + targets[shared:])):
        raise InputError(
            f"{source_path} has {len(sources)} lines, but {target_path} has {len(targets)}",
            "Each line of one file must translate the same line of the other: look for a lost or split line.",
        )
    return collect(zip(range(1, shared + 1), sources, targets, strict=False), str(source_path))


class Case(NamedTuple):
    source: str
    references: tuple[str, ...]


def read_test_set(
    path: PathLike, target_path: PathLike | None = None, encoding: str | None = None
) -> tuple[list[Case], tuple[str, ...]]:
    """Test sentences, and notes on the reading. In a TSV file, each further column is another reference."""
    if target_path is not None:
        corpus = _read_aligned(path, target_path, encoding)
        return [Case(source, (target,)) for source, target in corpus], corpus.notes
    table = read_table(path, encoding)
    source, targets = table.sides()
    references = {row.line: tuple(filter(None, map(row.cell, targets))) for row in table.rows}
    corpus = collect(
        ((row.line, row.cell(source), " ".join(references[row.line])) for row in table.rows), str(path)
    )
    cases = [Case(pair.source, references[line]) for pair, line in zip(corpus, corpus.lines, strict=True)]
    return cases, corpus.notes
