"""Reads ELAN's tab-delimited export, which has a row for each annotation or a column for each tier."""

import re
from collections.abc import Sequence
from itertools import takewhile

from metla_jax.corpus.files.limits import MOST_COLUMNS
from metla_jax.corpus.formats.tiers import Tier, role_of, table_of_tiers
from metla_jax.corpus.formats.timing import Span, milliseconds
from metla_jax.corpus.tables.options import Column, Options, is_name
from metla_jax.corpus.tables.table import Notes, Role, Row, Table
from metla_jax.errors import InputError

_TIME = re.compile(r"\d{1,10}(?::\d\d){0,3}(?:[.,]\d{1,9})?")
_TIME_TITLE = re.compile(r"(?i)(begin time|end time|duration)(?: - (\S+))?")
_FILE_TITLES = "file", "file path"
_SAMPLE = 200
_RECORDING = 10**11  # The recordings of one export are set so many milliseconds apart.
_REMEDY = "Export it from ELAN again, with begin and end times, or give the .eaf file."


def read_export(rows: Sequence[Row], options: Options, notes: Notes) -> Table | None:
    """Returns the paired annotations, or None if the rows are not laid out as ELAN's are."""
    for at, row in enumerate(rows[:10]):
        if any((found := _TIME_TITLE.fullmatch(cell)) and found[2] for cell in row.cells):
            _skip_above(rows[:at], notes)
            source, target = (_titled(column, row.cells) for column in (options.source, options.target))
            tiers = _from_columns(row, rows[at + 1 :], notes.file)
            return table_of_tiers(tiers, options._replace(source=source, target=target), notes)
    above = list(takewhile(lambda row: not any(map(_TIME.fullmatch, row.cells[1:])), rows[:10]))
    body = rows[len(above) :]
    names = {row.cells[0] for row in body}
    if options.names and any(set(options.names) <= set(row.cells) for row in above):
        return None  # The user has named the columns of an ordinary table.
    is_meant = options.format == "elan" or bool(options.names and names.issuperset(options.names))
    if (times := _time_columns(body[:_SAMPLE])) and (is_meant or _names_tiers(body, times)):
        _skip_above(above, notes)
        return table_of_tiers(_from_rows(body, times, notes.file), options, notes)
    names = {row.cells[0] for row in rows}
    if all(re.fullmatch(r"[\w-]+@\w+", name) for name in names) and _has_both_sides(names):
        cause = "this export from ELAN has no columns of times, so its annotations cannot be paired"
        raise InputError(cause, _REMEDY, file=notes.file, line=rows[0].line)
    return None


def _skip_above(rows: Sequence[Row], notes: Notes) -> None:
    for row in rows:
        notes.skip(row.line, "it is above the annotations")


def _titled(column: Column, titles: Sequence[str]) -> Column:
    is_number = column is not None and not is_name(column) and 1 <= int(column) <= len(titles)
    return titles[int(column or 0) - 1] if is_number else column


def _time_columns(rows: Sequence[Row]) -> range:
    """Finds the run of times that follows a tier's name, its participant and its annotator."""

    def has_times(column: int) -> bool:
        return 4 * sum(bool(_TIME.fullmatch(row.cell(column))) for row in rows) >= 3 * len(rows) > 0

    first = next(filter(has_times, (1, 2, 3)), 0)
    return range(first, first + len(list(takewhile(has_times, range(first, 20))))) if first else range(0)


def _names_tiers(rows: Sequence[Row], times: range) -> bool:
    """Tells whether the first column names tiers, and one column of text follows the times."""
    sample = rows[:_SAMPLE]
    further = sum(
        any(cell and not cell.endswith(".eaf") for cell in row.cells[times.stop + 1 :]) for row in sample
    )
    if 4 * further > len(sample) or not any(row.cell(times.stop) for row in sample):
        return False
    names = {row.cells[0] for row in rows}
    if len(names) > MOST_COLUMNS or any(map(_TIME.fullmatch, names)):
        return False
    # A column between the name and the times that is not the tier's participant may hold the sentences.
    if len({tuple(row.cells[: times.start]) for row in rows}) > len(names) + len(rows) // 4:
        return False
    is_repeated = 2 * len(names) <= len(rows)
    is_timed = len(times) > 1 or rows[0].cell(times.start).count(":") > 1
    return (is_timed and is_repeated) or (_has_both_sides(names) and (is_repeated or len(names) < 10))


def _has_both_sides(names: set[str]) -> bool:
    return {Role.SOURCE, Role.TARGET} <= {role_of(name.partition("@")[0]) for name in names}


def _time(row: Row, column: int, file: str) -> float:
    if not _TIME.fullmatch(cell := row.cell(column)):
        raise InputError(
            f"column {column + 1} has no time, but '{cell[:30]}'", _REMEDY, file=file, line=row.line
        )
    if cell.count(":") == 3:  # It ends in a frame, of which a second has at most 30.
        clock, _, frame = cell.rpartition(":")
        return milliseconds(clock) + milliseconds(frame) / 30
    return milliseconds(cell)  # Whole milliseconds come out too large, but all alike.


def _from_rows(rows: Sequence[Row], times: range, file: str) -> list[Tier]:
    # The begin, the end and the duration may each be given in several notations.
    def notation(column: int) -> tuple[int, bool]:
        cells = [row.cell(column) for row in rows[:_SAMPLE]]
        return cells[0].count(":"), any("." in cell or "," in cell for cell in cells)

    alike = [column for column in times if notation(column) == notation(times.start)]
    limits = [[_time(row, column, file) for column in alike[:2]] for row in rows]
    has_durations = len(alike) == 2 and any(second < first for first, second in limits)
    tiers: dict[str, Tier] = {}
    recordings: dict[tuple[str, ...], int] = {}
    for row, limit in zip(rows, limits, strict=True):
        recording = tuple(row.cells[times.stop + 1 :])
        if not all(cell.endswith(".eaf") for cell in recording):
            remedy = "Remove the tab from the annotation."
            raise InputError("this row has more cells than the others", remedy, file=file, line=row.line)
        offset = _RECORDING * recordings.setdefault(recording, len(recordings))
        start, end = limit[0] + offset, limit[-1] + limit[0] * has_durations + offset
        tier = tiers.setdefault(row.cells[0], Tier(row.cells[0], row.cell(1) if times.start > 1 else ""))
        if text := row.cell(times.stop):
            tier.spans.append(Span(start, max(end, start + 1), row.line, text))
    return list(tiers.values())


def _from_columns(header: Row, rows: Sequence[Row], file: str) -> list[Tier]:
    titles = [title.casefold() for title in header.cells]
    timed = {at: found for at, title in enumerate(titles) if (found := _TIME_TITLE.fullmatch(title))}
    notation = next((found[2] for found in timed.values() if found[2]), None)
    times = {found[1]: at for at, found in timed.items() if found[2] == notation}
    first = times.get("begin time", min(times.values(), default=0))
    files = [at for at, title in enumerate(titles) if title in _FILE_TITLES]
    tiers = {at: Tier(name) for at, name in enumerate(header.cells) if name and at not in (*timed, *files)}
    recordings: dict[tuple[str, ...], int] = {}
    above = Row(0, [])
    for row in (row for row in rows if row.cells != header.cells):
        if len(row.cells) > len(titles):
            remedy = "Remove the tab from the annotation."
            raise InputError("this row has more cells than the header", remedy, file=file, line=row.line)
        offset = _RECORDING * recordings.setdefault(tuple(map(row.cell, files)), len(recordings))
        start = end = _time(row, first, file) + offset
        if "end time" in times:
            end = _time(row, times["end time"], file) + offset
        elif "duration" in times:
            end = start + _time(row, times["duration"], file)
        # ELAN can repeat a sentence and its translation in the row of each of its words.
        repeated = [at for at in tiers if row.cell(at) and row.cell(at) == above.cell(at)]
        goes_on = 1 < len(repeated) < sum(bool(row.cell(at)) for at in tiers)
        for at, tier in tiers.items():
            if goes_on and at in repeated and start <= tier.spans[-1].end + 1:
                tier.spans[-1] = tier.spans[-1]._replace(end=max(end, tier.spans[-1].end))
            elif row.cell(at):
                tier.spans.append(Span(start, max(end, start + 1), row.line, row.cell(at)))
        above = row
    return list(tiers.values())
