"""Reads a training corpus or a test set."""

import os
import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from metla_jax.corpus.files.opening import PathLike, name_of
from metla_jax.corpus.formats import read_table
from metla_jax.corpus.pairs import Corpus, ReadPair, collect, references
from metla_jax.corpus.tables.options import Column, Options
from metla_jax.corpus.tables.sides import Columns, choose_sides, describe
from metla_jax.corpus.tables.table import Notes, Table
from metla_jax.corpus.verse_ranges import with_ranges_joined
from metla_jax.errors import check_path, counted
from metla_jax.text.normalising import STRAIGHT_QUOTES, without_idle_joiners

_CURLY = re.compile(f"[{''.join(map(chr, STRAIGHT_QUOTES))}]")


class Reading(NamedTuple):
    """Holds a corpus, and a sentence that tells the user how it was read."""

    corpus: Corpus
    summary: str


class Case(NamedTuple):
    """Holds a test sentence, and the translations that count as right."""

    source: str
    references: tuple[str, ...]


def read_corpus(
    path: PathLike,
    target_path: PathLike | None = None,
    *,
    format: str | None = None,
    encoding: str | None = None,
    source: Column = None,
    target: Column = None,
    reverse: bool = False,
    header: bool | None = None,
    separator: str | None = None,
    sheet: Column = None,
    straight_quotes: bool = False,
) -> Corpus:
    r"""Reads sentence pairs from a file, from standard input, or from two files that each hold one side.

    The format, the encoding, the header and the separator are found from the file, unless they are given.

    Args:
        path: The file, which may be packed with gzip; `"-"` for standard input; or the folder of an
            elicitation project, of a CLDF dataset, or of books in USFM.
        target_path: A second file or folder, whose lines, subtitles or verses translate those of the first.
        format: One of `tsv`, `csv`, `pipes`, `xlsx`, `ods`, `aligned`, `subtitles`, `usfm`, `jsonl`,
            `tmx`, `xliff`, `po`, `flextext`, `toolbox`, `elan`, `cldf` and `anki`.
        encoding: The name of the text's encoding, such as `"cp1251"`. A byte order mark overrides it.
        source: The column or tier of the sentences, by its title, its language, or its number from 1.
        target: The column of the translations, chosen in the same way.
        reverse: Whether to swap the two sides, once they are chosen.
        header: Whether the file has a row of titles.
        separator: The text between two cells of a row.
        sheet: The sheet of a workbook, by its name or its number from 1.
        straight_quotes: Whether to replace curly quotation marks and apostrophes with straight ones.

    Returns:
        The pairs, in the file's order. A sentence with several translations makes a pair with each. The
        corpus's `notes` tell what was guessed, and which lines were skipped.

    Raises:
        InputError: If an argument has the wrong type, or the file cannot be read as pairs. The message
            gives the place, the cause and the remedy.

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     file = pathlib.Path(folder, "pairs.csv")
        ...     _ = file.write_text("English,Spanish\nred house,casa roja\n", encoding="utf-8")
        ...     corpus = read_corpus(file, source="es", target="en")
        >>> list(corpus)
        [Pair(source='casa roja', target='red house')]
    """
    options = Options(format, encoding, source, target, reverse, header, separator, sheet, straight_quotes)
    options.check_types()
    check_path("path", path)
    if target_path is not None:
        check_path("target_path", target_path)
    return read_pairs(
        os.fspath(path), None if target_path is None else os.fspath(target_path), options
    ).corpus


def read_pairs(
    path: PathLike, target_path: PathLike | None, options: Options, is_test_set: bool = False
) -> Reading:
    """Reads a pair for each of a sentence's translations. In a test set, further columns hold more."""
    notes = Notes(name_of(path))
    table, format = read_table(path, target_path, options, notes)
    source, target = choose_sides(table, options, notes, is_test_set)[:: -1 if options.reverse else 1]
    rows = list(with_ranges_joined(list(_pairs(table, source, target)), notes))
    if options.straight_quotes:
        rows = [
            (line, _straight(a), _straight(b), written and tuple(map(_straight, written)))
            for line, a, b, written in rows
        ]
    elif line := next((line for line, a, b, _ in rows if _CURLY.search(a) or _CURLY.search(b)), None):
        notes.add("curly quotes, here and below, are kept as typed (--straight-quotes replaces them)", line)
    corpus = collect(rows, notes)
    sides = f"{describe(table, source)} to {describe(table, target)}"
    pairs = counted(len(corpus), "pair")
    return Reading(corpus, f"Read {pairs} from {format} ({sides}), and skipped {notes.skipped:,}.")


def read_test_set(path: PathLike) -> tuple[list[Case], tuple[str, ...]]:
    """Returns the test sentences, each with all its translations, and the notes on the reading."""
    corpus = read_pairs(path, None, Options(), is_test_set=True).corpus
    return cases_of(corpus), corpus.notes


def cases_of(corpus: Corpus) -> list[Case]:
    """Returns a case for each different source, with all its normalised translations as references."""
    return [Case(source, targets) for source, targets in references(corpus).items()]


def cases_as_written(corpus: Corpus) -> list[Case]:
    """Returns a case for each row that was read, in order, with its references as they were written.

    Unlike `cases_of`, it normalises no reference and merges no rows, so scores agree with those of tools that
    read the file itself. The sources are normalised. A row with several sources gives a case for each.
    """
    cases = (Case(source, corpus._written.get(at, (target,))) for at, (source, target) in enumerate(corpus))
    return [case for case in cases if case.references]


def _pairs(table: Table, source: Columns, target: Columns) -> Iterator[ReadPair]:
    written: tuple[str, ...] | None
    if len(source) == len(target) == 1:
        for row in table.rows:
            written = (row.as_written(target[0]),) if row.written else None
            yield row.line, row.cell(source[0]), row.cell(target[0]), written
        return
    for row in table.rows:
        sources, targets = (
            list(dict.fromkeys(filter(None, map(row.cell, side)))) for side in (source, target)
        )
        filled = [column for column in target if without_idle_joiners(row.cell(column))]
        written = tuple(map(row.as_written, filled))
        for one, other in product(sources or [""], targets or [""]):
            yield row.line, one, other, written if filled and other == row.cell(filled[0]) else ()


def _straight(text: str) -> str:
    return text.translate(STRAIGHT_QUOTES)
