"""Joins the verses of a verse-per-line corpus where a line holds only <range>."""

from collections.abc import Iterator, Sequence

from metla_jax.corpus.pairs import ReadPair
from metla_jax.corpus.tables.table import Notes

RANGE = "<range>"  # It says that this verse is part of the line above.


def with_ranges_joined(rows: Sequence[ReadPair], notes: Notes) -> Iterator[ReadPair]:
    """Yields the pairs. Verses that one side has in a single line become one pair, or are skipped."""
    runs: list[list[ReadPair]] = []
    if not any(RANGE in row[1:3] for row in rows):
        yield from rows
        return
    for row in rows:
        above = runs[-1][-1][0] if runs else -1
        if row[0] == above or (RANGE in row[1:3] and row[0] == above + 1):
            runs[-1].append(row)
        else:
            runs.append([row])
    for run in runs:
        lines, sources, targets, _ = zip(*run, strict=True)
        if RANGE not in sources + targets:
            yield from run
        elif RANGE in run[0][1:3] or not all(sources + targets) or len(set(lines)) < len(lines):
            for line in dict.fromkeys(lines):
                notes.skip(line, f"it is in a {RANGE} of verses that the two sides do not both have in full")
        else:
            notes.add(f"the verses down to line {lines[-1]} make one pair, as {RANGE} joins them", lines[0])
            source, target = (" ".join(text for text in side if text != RANGE) for side in (sources, targets))
            yield lines[0], source, target, None
