"""Finds the verses in a USFM file, without its notes, headings and markers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.corpus.tables.table import Notes
from metla_jax.errors import InputError

_MARKER = re.compile(r"\\\+?([a-zA-Z][a-zA-Z0-9]*+(?:-[se])?|(?=\*))(\*|[ \u00a0\t\n]?)")
_NUMBER = re.compile(r"\s*+(\d{1,4})([a-z]?)(?:\u200f?[-–,]\u200f?(\d{1,4})[a-z]?)*+(?!\d)\.?")
_ATTRIBUTE = re.compile(r'\|\s*+[\w-]++\s*=\s*["“]')
_WITH_ATTRIBUTES = "", "w", "wg", "wh", "wa", "wl", "rb", "jmp", "ref", "xt", "k"
_PARAGRAPHS = """p m po pr cls pmo pm pmc pmr pi mi nb pc ph b q qr qc qm qd lh li lf lim tr th thr thc tc tcr
    tcc pb"""
_HEADINGS = """id ide usfm sts rem h toc toca mt mte ms mr s sr r d sp sd qa cl cp cd lit periph restore
    imt imte is ip ipi im imi ipq imq ipr ipc iq ib ili iot io iex ie"""
_STYLES = """add addpn bk dc k nd ord pn png qt sig sls tl wj em bd it bdit no sc sup rb w wg wh wa jmp qs qac
    lik liv litl ndx ior iqt ref wl ta ts"""
_NOTES = "f fe ef x ex fig va vp ca rq cat fm pro esb"
PARAGRAPHS, HEADINGS, STYLES, NOTES = (
    frozenset(names.split()) for names in (_PARAGRAPHS, _HEADINGS, _STYLES, _NOTES)
)


@dataclass
class Verse:
    """Holds a verse, or a bridge of the verses from `first` to `last`."""

    book: str
    chapter: int
    first: int
    last: int
    part: str  # The letter of 1a.
    file: str
    line: int
    pieces: list[str] = field(default_factory=list)


def is_usfm(head: str) -> bool:
    """Tells USFM from Toolbox, whose markers also begin with a backslash."""
    if not re.match(r"\s*+\\", head) or re.search(r"^\\(?:tx|t|lx|mb)\s", head, re.M):
        return False
    has_book = re.match(r"\s*+\\id\s+\w{3}\b", head)
    if has_book and re.search(r"^\\(?:usfm|ide|toc1|mt1?)\s", head, re.M):
        return True
    return bool(re.search(r"\\v\s+\d", head) and (has_book or re.search(r"\\c\s+\d", head)))


def read_verses(text: str, file: str, notes: Notes) -> list[Verse]:
    """Returns the file's verses in order. Raises `InputError` for a marker that leaves them in doubt."""
    verses: list[Verse] = []
    book, chapter, is_heading, is_in_verse = "", 1, False, False
    unknown: set[str] = set()
    for line, marker, after in _outside_notes(text, file):
        kind = marker.rstrip("0123456789")
        if marker == "id":
            book, chapter, is_heading, is_in_verse = after.strip()[:3].upper(), 1, True, False
        elif marker in ("c", "v"):
            if not (number := _NUMBER.match(after)) or int(number[3] or number[1]) < int(number[1]):
                remedy = "Write it as \\c 3, \\v 16 or \\v 16-17."
                raise InputError(f"\\{marker} has no readable number", remedy, file=file, line=line)
            first, after = int(number[1]), after[number.end() :]
            is_heading, is_in_verse = False, marker == "v"
            if is_in_verse:
                verses.append(Verse(book, chapter, first, int(number[3] or first), number[2], file, line))
            else:
                chapter = first
        elif kind in HEADINGS:
            is_heading = True
        elif kind in PARAGRAPHS:
            is_heading, after = False, f" {after}"
        elif is_in_verse and not is_heading and marker not in unknown and not _is_known(kind):
            unknown.add(marker)
            notes.add(f"\\{marker} is no marker of USFM; what follows it is read as text", line, file)
        if is_in_verse and not is_heading:
            verses[-1].pieces.append(after.replace("~", " ").replace("//", " "))
        elif not is_heading and after.strip():
            notes.skip(line, "this text is in no verse", file)
    return verses


def _is_known(kind: str) -> bool:
    return kind in STYLES or kind.endswith(("*", "-s", "-e"))


def _outside_notes(text: str, file: str) -> Iterator[tuple[int, str, str]]:
    """Yields each marker's line and name, and the text up to the next, without notes and attributes."""
    bounded_lines(text, file)
    markers = list(_MARKER.finditer(text))
    line, counted_to, note, note_line = 1, 0, "", 0
    for found, following in zip(markers, [*markers[1:], None], strict=False):
        line, counted_to = line + text.count("\n", counted_to, found.start()), found.start()
        marker = "esb*" if found[1] == "esbe" else found[1] + "*" * (found[2] == "*")
        after = text[found.end() : following.start() if following else len(text)]
        if following and following[2] == "*":
            # Elsewhere a bar may be text: it is often typed for the danda.
            if following[1] in _WITH_ATTRIBUTES or _ATTRIBUTE.search(after):
                after = after.partition("|")[0]
        elif marker.endswith("-s") and after.lstrip().startswith("|"):  # Early drafts left these unclosed.
            after = after.partition("\n")[2]
        if note and marker in ("v", "c", "id"):
            break
        if not note and marker in NOTES:
            note, note_line = marker, line
        elif not note or marker == f"{note}*":
            note = ""
            yield line, marker, after
    if note:
        remedy = f"End it with \\{'esbe' if note == 'esb' else note + '*'} before the next verse."
        raise InputError(f"this \\{note} is never closed", remedy, file=file, line=note_line)
