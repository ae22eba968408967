"""Reads XLIFF 1.2 and 2."""

from collections.abc import Iterator

from metla_jax.corpus.formats.markup import Element, parse
from metla_jax.corpus.tables.languages import usual_tag
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes, Record, Role, Side, Table, table_of

_FINISHED = "translated", "final", "signed-off", "reviewed"
_UNFINISHED_IN_TRADOS = "Draft", "RejectedTranslation", "RejectedSignOff"
_UNFINISHED_IN_MEMOQ = (
    "NotStarted",
    "PreTranslated",
    "MachineTranslated",
    "AssembledFromFragments",
    "Rejected",
)

Segment = tuple[int, str, str]


def read(text: str, options: Options, notes: Notes) -> Table:
    """Returns a row for each segment whose translation is finished."""
    return table_of(_records(parse(text, "xliff", notes.file), notes), notes.file)


def _records(document: Element, notes: Notes) -> Iterator[Record]:
    for file in document.children("file"):
        source, target = (
            Side(tag or name, role, usual_tag(tag), aliases=(name,))
            for name, role, tag in (
                ("source", Role.SOURCE, file.get("source-language") or document.get("srcLang")),
                ("target", Role.TARGET, file.get("target-language") or document.get("trgLang")),
            )
        )
        for line, one, other in _segments(file, True, notes):
            yield line, {source: [one], target: [other]}


def _segments(element: Element, is_translated: bool, notes: Notes) -> Iterator[Segment]:
    is_translated = {"yes": True, "no": False}.get(element.get("translate"), is_translated)
    if element.name == "unit":  # Its codes may be line breaks, which it keeps apart.
        codes = {data.get("id"): data.text for data in element.find("data")}
        for code in element.find("ph"):
            code.content.append(codes.get(code.get("dataRef"), ""))
    if element.name not in ("trans-unit", "segment"):
        for child in element.children("body", "group", "unit", "trans-unit", "segment"):
            yield from _segments(child, is_translated, notes)
    elif reason := _why_unfinished(element) if is_translated else "it is marked as not to be translated":
        notes.skip(element.line, reason)
    else:
        yield from _sentences(element, notes)


def _why_unfinished(unit: Element) -> str:
    marked = [unit, *unit.children("target")][-1]
    state, qualifier = unit.get("state") or marked.get("state"), marked.get("state-qualifier")
    if unit.get("restype") == "x-gettext-domain-header":
        return "it is a catalogue's header"
    if unit.get("status") in _UNFINISHED_IN_MEMOQ:
        return f"its state is '{unit.get('status')}'"
    if marked is unit or unit.get("approved") == "yes" or state in _FINISHED:
        return ""
    if state in ("new", "initial") or state.startswith("needs-"):
        return f"its state is '{state}'"
    if qualifier in ("fuzzy-match", "mt-suggestion", "tm-suggestion") or qualifier.startswith("rejected-"):
        return f"it is marked '{qualifier}'"
    return "it is marked as not approved" * (unit.get("approved") == "no")


def _sentences(unit: Element, notes: Notes) -> Iterator[Segment]:
    """Yields a unit's sentences, which XLIFF 1.2 marks in a second copy of its source."""
    sources, targets = _marked(unit, "seg-source"), _marked(unit, "target")
    if not (sources and targets):
        source, target = (
            "".join(side.text for side in unit.children(name)[:1]) for name in ("source", "target")
        )
        yield unit.line, source, target
        return
    states = {segment.get("id"): segment.get("conf") for segment in unit.find("seg")}
    for key, mark in sources.items():
        if states.get(key) in _UNFINISHED_IN_TRADOS:
            notes.skip(mark.line, f"its state is '{states[key]}'")
        else:
            yield mark.line, mark.text, targets[key].text if key in targets else ""


def _marked(unit: Element, side: str) -> dict[str, Element]:
    marks = (mark for child in unit.children(side) for mark in child.find("mrk"))
    return {mark.get("mid"): mark for mark in marks if mark.get("mtype") == "seg"}
