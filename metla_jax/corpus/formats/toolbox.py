"""Toolbox and Shoebox: fields that begin with a marker, such as \\tx and \\ft."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from metla_jax.corpus.options import Options
from metla_jax.corpus.table import Notes, Record, Role, Side, Table, table_of
from metla_jax.corpus.text import bounded_lines

_FIELD = re.compile(r"[\s\ufeff\u200b]*\\(\S+)\s?(.*)", re.S)
_SOURCES = "tx", "t", "txt", "text", "xv"  # The first that the file has.
_TARGET = re.compile(r"f|ft\w{0,3}|f[enr]|free|tr|trans|x[enr]")
_RECORDS = "ref", "id", "lx"
_ASIDE = re.compile(r"ref|id|nt|not|note|cmt|com|dt|ELAN\w+")


class _Field(NamedTuple):
    line: int
    marker: str
    text: str


def read(text: str, options: Options, notes: Notes) -> Table:
    fields = _fields(bounded_lines(text, notes.file))
    markers = list(dict.fromkeys(field.marker for field in fields))
    names = [name.lstrip("\\") for name in options.names]
    targets = [marker for marker in markers if _TARGET.fullmatch(marker)]
    named = [name for name in names if name in markers and name not in targets]
    source = next((marker for marker in (*named, *_SOURCES) if marker in markers), None)

    def side(marker: str) -> Side:
        is_aside = _ASIDE.fullmatch(marker) or (source and targets)
        role = Role.TARGET if marker in targets else Role.ASIDE if is_aside else Role.TEXT
        # Each marker is a language of its own, so that \fte and \ftn are never references for each other.
        return Side(
            marker, Role.SOURCE if marker == source else role, f"\\{marker}", aliases=(f"\\{marker}",)
        )

    sides = {marker: side(marker) for marker in markers}
    return table_of(_records(fields, sides, source, [*targets, *named[1:]]), notes.file)


def _fields(lines: Sequence[str]) -> list[_Field]:
    """A line without a marker goes on with the field above it."""
    found: list[tuple[int, str, list[str]]] = []
    for number, line in enumerate(lines, start=1):
        if field := _FIELD.match(line):
            found.append((number, field[1].partition("@")[0], [field[2]]))  # ELAN adds @ and a speaker.
        elif found:
            found[-1][2].append(line)
    return [_Field(line, marker, " ".join(texts)) for line, marker, texts in found if marker[:1] != "_"]


def _records(
    fields: Sequence[_Field], sides: dict[str, Side], source: str | None, targets: Sequence[str]
) -> Iterator[Record]:
    is_dictionary = any(field.marker == "lx" for field in fields)
    for unit in _units(fields, source, targets, is_dictionary):
        texts: dict[Side, list[str]] = {}
        for field in unit:
            texts.setdefault(sides[field.marker], []).append(field.text)
        line = next((field.line for field in unit if field.marker == source), unit[0].line)
        # A text repeats a marker where it wraps, and a dictionary for another sense.
        yield line, texts if is_dictionary else {side: [" ".join(own)] for side, own in texts.items()}


def _units(
    fields: Sequence[_Field], source: str | None, targets: Sequence[str], is_dictionary: bool
) -> Iterator[list[_Field]]:
    """A record, or one sentence of a record that has several, each followed by its translation."""
    first = next((field.marker for field in fields if field.marker != "id"), None)
    has_records = any(field.marker == "ref" for field in fields)
    starters = {*_RECORDS, *([] if has_records or first == source else [first])}
    # Only interlinear text wraps. Without it and without records, each source field is a sentence.
    wraps = has_records or first != source or any(field.marker in ("mb", "m", "ge", "g") for field in fields)
    unit: list[_Field] = []
    has_source = is_done = False
    for field in fields:
        if unit and (field.marker in starters or (field.marker == source and is_done)):
            yield unit
            unit, has_source, is_done = [], False, False
        unit.append(field)
        has_source |= field.marker == source
        is_done |= has_source and (field.marker in targets or is_dictionary or not wraps)
    if unit:
        yield unit
