"""Reads lines of cells: TSV, CSV, and source ||| target."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

from metla_jax.corpus.files.limits import LONGEST_LINE
from metla_jax.corpus.files.opening import suffix_of
from metla_jax.corpus.tables.header import is_surely_header
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes, Row, rows_of
from metla_jax.errors import InputError
from metla_jax.text.normalising import normalise

SEPARATORS = {"tsv": "\t", "csv": ",", "pipes": "|||"}

Cells = tuple[int, list[str]]  # A line's number, and its cells as they were written.

_SAMPLE = 200
_MOST_LINES_IN_A_CELL = 100
_STATED = re.compile(r'"?sep=(.)"?\s*', re.I)  # Excel's first line.
_BLANK = " \r\u00a0\u200b\ufeff"
_WHOLLY_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_QUOTED_BY_R = re.compile(r'(?:(?:"(?:[^"\\]|\\.)*+"|\d++|NA)(?:\t|$))*+')
_LEFT_OPEN = re.compile(r'"(?:[^"]|"")*+')
_CURLY_QUOTED = r"(?:^|(?<={0}))\s*“([^“”]*)”\s*(?={0}|$)"


def find_separator(lines: Sequence[str], options: Options, file: str) -> str:
    """Returns the separator that the options or the file state, or else the one that its lines suggest."""
    if options.separator:
        return {"tab": "\t", "\\t": "\t"}.get(options.separator, options.separator)
    if options.format in ("tsv", "pipes"):
        return SEPARATORS[options.format]
    if lines and (stated := _STATED.fullmatch(lines[0])):
        return stated[1]
    sample = list(islice(filter(str.strip, lines), _SAMPLE))
    suffix = options.format or suffix_of(file)
    counts = {mark: sum(mark in line.strip() for line in sample) for mark in ("\t", "|||", ",", ";")}
    # These two are rare inside sentences, so a few lines with one are enough, unless the name says CSV.
    mark = "|||" if counts["|||"] > counts["\t"] - (suffix != "tsv") and counts["|||"] else "\t"
    commas = max(counts[","], counts[";"]) if suffix == "csv" else 0
    if counts[mark] and (2 * counts[mark] > len(sample) or counts[mark] >= commas):
        return mark
    return _comma_or_semicolon(sample, suffix == "csv", file) or "\t"


def read_rows(lines: list[str], separator: str, notes: Notes, is_from_windows: bool = False) -> list[Row]:
    """Splits lines into rows of normalised cells, and undoes the quoting usual with that separator."""
    if lines and _STATED.fullmatch(lines[0]):
        lines = ["", *lines[1:]]
    lines = [
        part for line in lines for part in (_parted_at_returns(line, separator) if "\r" in line else [line])
    ]
    if separator == "\t":
        return rows_of(_tab_separated(lines, notes, is_from_windows), notes.file)
    if len(separator) > 1 or separator in '"\r\n ':
        split = ((number, line.split(separator)) for number, line in enumerate(lines, 1))
        return rows_of(split, notes.file, padding=" ")
    rows = rows_of(quoted_cells(lines, separator, notes), notes.file)
    _doubt_prose(lines, rows, separator, notes)
    return rows


def _parted_at_returns(line: str, separator: str) -> list[str]:
    """Splits a line at its carriage returns, but only if there is a whole row on each side of each."""
    parts = line.strip("\r").split("\r")
    return parts if all(separator in part or not part.strip() for part in parts) else [" ".join(parts)]


def _comma_or_semicolon(sample: Sequence[str], is_csv: bool, file: str) -> str | None:
    """Picks the mark that gives a header, or else even rows and no prose, as sentences hold both."""
    evidence = {}
    for mark in ",;|":
        rows = [
            cells
            for _, cells in quoted_cells([line.replace("\r", " ") for line in sample], mark, Notes(file))
        ]
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        if not widths:
            continue
        has_header = any(is_surely_header(list(map(normalise, cells))) for cells in rows[:10] if cells[1:])
        share = max(widths.values()) / len(rows)
        tight = sum(bool(re.search(rf'"\s*[{mark}]|[{mark}](?:\s*"|[^\s\d]|$)', line)) for line in sample)
        is_tight = 2 * tight > widths.total()
        if has_header or (is_csv and (share > 0.3 or is_tight)) or (is_tight and share > 0.6):
            evidence[mark] = has_header, is_tight and 2 * widths.total() > len(rows), widths.total(), share
    best = [mark for mark, score in evidence.items() if score == max(evidence.values())]
    if len(best) > 1:
        cause = f"the columns could be separated by '{best[0]}' or by '{best[1]}'"
        raise InputError(cause, "Say which with --separator.", file=file)
    return best[0] if best else None


def quoted_cells(lines: Sequence[str], separator: str, notes: Notes) -> list[Cells]:
    """Reads CSV. A line whose quotes break its rules is taken as it stands, so it swallows no other."""
    records, at = [], 0
    curly = re.compile(_CURLY_QUOTED.format(re.escape(separator)))
    has_straight = any('"' in line for line in lines)
    with long_cells():
        while at < len(lines):
            line, length = lines[at], 1
            if not has_straight and any(separator in inside for inside in curly.findall(line)):
                line = curly.sub(lambda found: f'"{found[1]}"' if separator in found[1] else found[0], line)
            cells = line.split(separator)
            if '"' in line:
                ahead = [line, *lines[at + 1 : at + _MOST_LINES_IN_A_CELL]]
                trimmed = (f"{text.strip(_BLANK)}\n" for text in ahead)
                reader = csv.reader(trimmed, delimiter=separator, skipinitialspace=True, strict=True)
                try:
                    cells, length = next(reader), reader.line_num
                except csv.Error:
                    cells = [_unquoted(cell.strip(_BLANK)) for cell in cells]
                    notes.add("its quotation marks break the rules of CSV, so they are read as text", at + 1)
            if length > 1 and all(separator in text for text in lines[at : at + length]):
                notes.add(
                    f"a quoted cell runs on to line {at + length}; check that its quote is meant", at + 1
                )
            records.append((at + 1, cells))
            at += length
    return records


@contextmanager
def long_cells() -> Iterator[None]:
    """Lets the csv module read cells as long as our longest line."""
    before = csv.field_size_limit(LONGEST_LINE)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _doubt_prose(lines: Sequence[str], rows: Sequence[Row], separator: str, notes: Notes) -> None:
    """Notes a comma that seems to lack its quotes. With further columns, it shifts cells unseen."""
    wide = [row.line for row in rows if len(row.cells) > 2 and '"' not in lines[row.line - 1]]
    spaced = [line for line in wide if f"{separator} " in lines[line - 1].rstrip()]
    for line in spaced if 3 * len(spaced) <= len(rows) else ():
        notes.add(f"a '{separator}' seems to be inside a sentence; if so, put that in quotes", line)


def _tab_separated(lines: Sequence[str], notes: Notes, is_from_windows: bool) -> Iterator[Cells]:
    """Reads TSV. A quote is text, unless the file shows that a program put it there. None spans a tab."""
    if all(_QUOTED_BY_R.fullmatch(line) for line in lines[:_SAMPLE]):
        lines = [line.replace('\\"', '""') for line in lines]
    is_quoted = _has_quoting([line.split("\t") for line in lines[: 10 * _SAMPLE]], is_from_windows)
    if is_quoted:
        notes.add("the quotation marks around whole cells are a spreadsheet's, and are removed")
    at = 0
    while at < len(lines):
        number, cells = at + 1, lines[at].split("\t")
        if '"' in lines[at]:
            while length := _lines_to_close(cells[-1], lines[at + 1 : at + _MOST_LINES_IN_A_CELL]):
                cells[-1:] = "\n".join([cells[-1], *lines[at + 1 : at + 1 + length]]).split("\t")
                at += length
            cells = [
                _unquoted(cell) if is_quoted or '""' in cell[1:-1] or "\n" in cell else cell for cell in cells
            ]
        yield number, cells
        at += 1


def _has_quoting(rows: Sequence[Sequence[str]], is_from_windows: bool) -> bool:
    """Tells whether a program has quoted the cells: all, or like Excel those with a comma or a quote."""
    cells = [bare for cells in rows if len(cells) > 1 for cell in cells if (bare := cell.strip(_BLANK))]
    quoted = [bool(_WHOLLY_QUOTED.fullmatch(cell)) for cell in cells]
    if not any(quoted):
        return False
    pairs = list(zip(cells, quoted, strict=True))
    is_all = len(rows) > 1 and all(
        is_quoted or cell.isdecimal() or cell.count('"') % 2 for cell, is_quoted in pairs
    )
    is_excel = all(
        is_quoted == ("," in cell or '"' in cell[1:-1]) or cell.count('"') % 2 for cell, is_quoted in pairs
    )
    return is_all or (is_from_windows and is_excel)


def _lines_to_close(cell: str, below: Sequence[str]) -> int:
    """Counts the further lines that a cell with a line break takes, or 0 if its quote is only text."""
    if not _LEFT_OPEN.fullmatch(cell):
        return 0
    for length, line in enumerate(below, start=1):
        rest, tab, _ = line.partition("\t")
        if _WHOLLY_QUOTED.fullmatch(f'"{rest.rstrip(_BLANK)}'):
            return length
        if tab or not _LEFT_OPEN.fullmatch(f'"{rest}'):
            break
    return 0


def _unquoted(cell: str) -> str:
    bare = cell.strip(_BLANK)
    return bare[1:-1].replace('""', '"') if _WHOLLY_QUOTED.fullmatch(bare) else cell
