"""Reads two files whose lines correspond."""

from collections.abc import Sequence

from metla_jax.corpus.files.opening import suffix_of
from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.corpus.tables.header import is_surely_header
from metla_jax.corpus.tables.languages import language_of_tag
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes, Row, Side, Table, changed_texts
from metla_jax.errors import InputError
from metla_jax.text.normalising import normalise


def read_aligned(texts: Sequence[str], names: Sequence[str], options: Options, notes: Notes) -> Table:
    """Returns a column for each file's text. Raises `InputError` if their lines seem out of step."""
    (sources, targets), written = zip(
        *(_lines(text, name, options) for text, name in zip(texts, names, strict=True)), strict=True
    )
    shared = min(len(sources), len(targets))
    if any(sources[shared:] + targets[shared:]):
        remedy = (
            "Each line of one file must translate the same line of the other: look for a lost or split line"
        )
        gap = _first_gap(sources, targets)
        raise InputError(
            f"{names[0]} has {len(sources)} lines, but {names[1]} has {len(targets)}",
            remedy + (f", or at line {gap}, which is empty in only one." if gap else "."),
        )
    if (
        options.format is None
        and (gap := _first_gap(sources, targets))
        and _fit_without_gaps(sources, targets)
    ):
        cause = "this line is empty in only one of the two files, and the lines below it seem shifted"
        remedy = "Remove the empty lines, or pass --format aligned to pair the lines as they stand."
        raise InputError(cause, remedy, file=names[bool(sources[gap - 1])], line=gap)
    rows = [
        Row(at + 1, list(cells), _written_cells(written, at))
        for at, cells in enumerate(zip(sources, targets, strict=False))
        if any(cells)
    ]
    if options.header or (options.header is None and is_surely_header(rows[0].cells)):
        notes.add("read as a header", rows.pop(0).line)
    return Table([Side(name, language=language_of_tag(suffix_of(name))) for name in names], rows)


def _written_cells(written: Sequence[dict[int, str]], at: int) -> dict[int, str] | None:
    if at not in written[0] and at not in written[1]:
        return None
    return {column: lines[at] for column, lines in enumerate(written) if at in lines}


def _lines(text: str, name: str, options: Options) -> tuple[list[str], dict[int, str]]:
    """Returns a file's normalised lines, and by their indices those that were written otherwise."""
    lines = bounded_lines(text, name)
    if options.format is None and 2 * sum("\t" in line.strip() for line in lines) > len(lines):
        remedy = "Give one TSV file alone, or two files that each hold one language."
        raise InputError("most lines have a tab, so this is not one side of a corpus", remedy, file=name)
    if not any(normalised := list(map(normalise, lines))):
        raise InputError("the file is empty", "Write one sentence on each line.", file=name)
    return normalised, changed_texts(lines, normalised)


def _first_gap(sources: Sequence[str], targets: Sequence[str]) -> int | None:
    pairs = enumerate(zip(sources, targets, strict=False), start=1)
    return next((line for line, (one, other) in pairs if bool(one) != bool(other)), None)


def _fit_without_gaps(sources: Sequence[str], targets: Sequence[str]) -> bool:
    """Tells whether the empty lines may be layout, as the sides have equally many other lines."""
    from metla_jax.corpus.checks.misalignment import length_spread

    closed = [list(filter(None, lines)) for lines in (sources, targets)]
    if len(closed[0]) != len(closed[1]):
        return False
    without_gaps = list(zip(*closed, strict=True))
    as_they_stand = [pair for pair in zip(sources, targets, strict=False) if all(pair)]
    if set(as_they_stand) <= set(without_gaps):
        return False
    return len(as_they_stand) < 10 or length_spread(without_gaps) < length_spread(as_they_stand)
