"""Reads Toolbox, Shoebox and SIGMORPHON files, whose fields begin with a marker, such as \\tx."""

import re
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes, Record, Role, Side, Table, table_of

_FIELD = re.compile(r"[\s\ufeff\u200b]*\\(\S+)\s?(.*)", re.S)
_SOURCES = "tx", "t", "txt", "text", "xv"  # The first that the file has.
_TARGET = re.compile(r"f|ft\w{0,3}|f[enr]|free|tr|trans|x[enr]")
_GLOSSED = frozenset("tmpgl")  # SIGMORPHON's text, morphemes, parts of speech, glosses and translation.
_HEADWORDS = frozenset({"lx", "lex", "hw"})
_EXAMPLES = "xv", "ex", "x", "exv"
_OF_AN_EXAMPLE = re.compile(r"e?x\w{1,3}")
_OF_AN_ENTRY = re.compile(r"ps|sn|rf|[gd][envr]")
_RECORDS = "ref", "rf", "id", *_HEADWORDS
_ASIDE = re.compile(r"ref|rf|id|nt|not|note|cmt|com|dt|ELAN\w+")


class _Field(NamedTuple):
    line: int
    marker: str
    text: str


def read(text: str, options: Options, notes: Notes) -> Table:
    """Returns a row for each sentence, with a column for each marker."""
    fields = _fields(bounded_lines(text, notes.file))
    markers = list(dict.fromkeys(field.marker for field in fields))
    named_source, named_target = (str(column).lstrip("\\") for column in (options.source, options.target))
    sources, targets = _usual_markers(fields, markers)
    # A unit is cut at its sentence, even if that is asked for as the target.
    wanted = [named_source, *sources] if named_source not in targets else [*sources, named_target]
    source = next((marker for marker in wanted if marker in markers), None)

    def side(marker: str) -> Side:
        is_aside = _ASIDE.fullmatch(marker) or (source and targets)
        role = Role.TARGET if marker in targets else Role.ASIDE if is_aside else Role.TEXT
        # Each marker is a language of its own, so that \fte and \ftn are never references for each other.
        return Side(
            marker, Role.SOURCE if marker == source else role, f"\\{marker}", aliases=(f"\\{marker}",)
        )

    sides = {marker: side(marker) for marker in markers}
    return table_of(
        _records(fields, sides, source, targets or [named_target], notes), notes.file, padding=" "
    )


def _usual_markers(fields: Sequence[_Field], markers: Sequence[str]) -> tuple[list[str], list[str]]:
    """Returns the markers that may hold the sentences, likeliest first, and those of their translations."""
    targets = [marker for marker in markers if _TARGET.fullmatch(marker)]
    if _HEADWORDS.isdisjoint(markers):
        return list(_SOURCES), targets or ["l"] * ({"t", "l"} <= set(markers))
    sources = [marker for marker in (*_EXAMPLES, *_SOURCES) if marker in markers]
    if sources and sources[0] in _EXAMPLES:
        translations = [m for m in markers if _OF_AN_EXAMPLE.fullmatch(m) and m not in _EXAMPLES]
        return sources, [marker for marker in targets if marker in translations] or targets or translations
    # An example under another marker stands just above its translation.
    above = Counter(one.marker for one, other in pairwise(fields) if other.marker in targets)
    found = [
        marker
        for marker, _ in above.most_common()
        if marker not in targets and not _OF_AN_ENTRY.fullmatch(marker)
    ]
    return sources or found[:1], targets


def _fields(lines: Sequence[str]) -> list[_Field]:
    """Splits the lines into fields. A line without a marker goes on with the field above it."""
    found: list[tuple[int, str, list[str]]] = []
    for number, line in enumerate(lines, start=1):
        if field := _FIELD.match(line):
            found.append((number, field[1].partition("@")[0], [field[2]]))  # ELAN adds @ and a speaker.
        elif found:
            found[-1][2].append(line)
    return [_Field(line, marker, " ".join(texts)) for line, marker, texts in found if marker[:1] != "_"]


def _records(
    fields: Sequence[_Field], sides: dict[str, Side], source: str | None, targets: Sequence[str], notes: Notes
) -> Iterator[Record]:
    markers = [field.marker for field in fields]
    is_dictionary = not _HEADWORDS.isdisjoint(markers)
    # What stands before the first sentence, and comes again, begins each record.
    before = markers[max(markers.index(source) - 1, 0) if source else 0] if markers else ""
    starters = {*_RECORDS, *[before] * (before != source and markers.count(before) > 1)}
    if is_dictionary and source in _EXAMPLES:
        starters |= {"sn", "se"}  # An example and its translation are of one sense and one subentry.
    has_records = not starters.isdisjoint(set(markers) - {"id"})
    # Only interlinear text wraps. Without it and without records, each source field is a sentence.
    wraps = not is_dictionary and (has_records or not {"mb", "m", "ge", "g"}.isdisjoint(markers))
    wraps &= not ("l" in markers and _GLOSSED.issuperset(markers))
    for unit in _units(fields, starters, source, targets if wraps else [source or ""]):
        texts: dict[Side, list[str]] = {}
        for field in unit:
            texts.setdefault(sides[field.marker], []).append(field.text)
        lines = [field.line for field in unit if field.marker == source]
        if len(lines) > 1 and not has_records:
            notes.add(f"joined to line {lines[0]}; if it is a new sentence, put \\ref above it", lines[1])
        # A text repeats a marker where it wraps, and a dictionary for another sense.
        joined = texts if is_dictionary else {side: [" ".join(parts)] for side, parts in texts.items()}
        yield (lines or [unit[0].line])[0], joined


def _units(
    fields: Sequence[_Field], starters: Container[str], source: str | None, enders: Container[str]
) -> Iterator[list[_Field]]:
    """Yields each record, or each of its sentences. A source after one of `enders` begins a new one."""
    unit: list[_Field] = []
    has_source = is_done = False
    for field in fields:
        if unit and (field.marker in starters or (field.marker == source and is_done)):
            yield unit
            unit, has_source, is_done = [], False, False
        unit.append(field)
        has_source |= field.marker == source
        is_done |= has_source and field.marker in enders
    if unit:
        yield unit
