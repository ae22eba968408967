"""Reads two translations of scripture in USFM, and pairs them by book, chapter and verse."""

from collections.abc import Iterator, Mapping, Sequence

from metla_jax.corpus.formats.timing import Span, joined, overlapping
from metla_jax.corpus.formats.usfm_syntax import Verse, read_verses
from metla_jax.corpus.tables.table import Notes, Row, rows_of
from metla_jax.errors import InputError
from metla_jax.text.normalising import normalise

SUFFIXES = "usfm", "sfm", "ptx"

Book = dict[int, list[Verse]]  # By chapter.


def read_usfm(sides: Sequence[Mapping[str, str]], names: Sequence[str], notes: Notes) -> list[Row]:
    """Returns a row for each verse or bridge that both sides have. A side maps file names to their texts."""
    sources, targets = (_books(texts, name, notes) for texts, name in zip(sides, names, strict=True))
    if len(sources) == len(targets) == 1 and "" in (*sources, *targets):  # An excerpt may lack its \id.
        targets = dict(zip(sources, targets.values(), strict=True))
    if sources.keys().isdisjoint(targets):
        cause = f"this has {', '.join(sources)}, but {names[1]} has {', '.join(targets)}"
        raise InputError(cause, "Give the same books on both sides, with the same \\id.", file=names[0])
    rows = []
    for name in sources | targets:
        books = sources.get(name, {}), targets.get(name, {})
        if not all(books):
            _skip_all([verse for book in books for verses in book.values() for verse in verses], name, notes)
            continue
        for number in books[0] | books[1]:
            ones, others = (book.get(number, []) for book in books)
            place = f"{name} {number}".strip()
            if ones and others:
                rows += rows_of(_pairs(ones, others, place, notes), notes.file)
            else:
                _skip_all(ones or others, place, notes)
    return rows


def _books(texts: Mapping[str, str], name: str, notes: Notes) -> dict[str, Book]:
    books: dict[str, Book] = {}
    files: dict[str, str] = {}
    for file, text in texts.items():
        verses = read_verses(text, file, notes)
        for verse in verses:
            if verse.chapter in books.get(verse.book, {}) and files[f"{verse.book} {verse.chapter}"] != file:
                place = f"{verse.book} {verse.chapter}"
                cause = f"{place.strip()} is also in {files[place]}"
                raise InputError(cause, "Keep one of them in the folder.", file=file, line=verse.line)
            files[f"{verse.book} {verse.chapter}"] = file
            books.setdefault(verse.book, {}).setdefault(verse.chapter, []).append(verse)
        if not verses:
            notes.add("left out, as it has no verses", file=file)
    if not books:
        raise InputError("there are no verses here", "Give USFM with \\c and \\v markers.", file=name)
    return books


def _skip_all(verses: Sequence[Verse], place: str, notes: Notes) -> None:
    notes.skip(verses[0].line, f"the other side lacks all of {place or 'this book'}", verses[0].file)
    notes.skipped += len(verses) - 1


def _pairs(
    ones: Sequence[Verse], others: Sequence[Verse], chapter: str, notes: Notes
) -> Iterator[tuple[int, list[str]]]:
    """Yields a chapter's pairs. Where one side bridges verses, those of the other are joined."""
    files = ones[0].file, others[0].file
    lasts = [max(verse.last for verse in verses) for verses in (ones, others)]
    if lasts[0] != lasts[1]:
        doubt = f"{chapter} ends at verse {lasts[0]}, but at {lasts[1]} in {files[1]}"
        notes.add(f"{doubt}; check that both number their verses alike", ones[-1].line, files[0])
    for group in overlapping(_spans(ones, chapter), _spans(others, chapter), share=0):
        covered = [{at for span in spans for at in range(int(span.start), int(span.end))} for spans in group]
        if covered[0] == covered[1]:
            yield group[0][0].line, list(map(joined, group))
        else:
            side = int(not group[0])
            reason = f"only one side has text for {chapter}:{min(covered[0] ^ covered[1])}"
            notes.skip(group[side][0].line, reason, files[side])


def _spans(verses: Sequence[Verse], chapter: str) -> list[Span]:
    """Returns the verses that have text. Raises `InputError` if one comes twice, and not as 1a and 1b."""
    spans, seen = [], dict[tuple[int, int, str], int]()
    for verse in verses:
        if text := normalise("".join(verse.pieces)):
            if (key := (verse.first, verse.last, verse.part)) in seen:
                cause = f"{chapter}:{verse.first} is also at line {seen[key]}"
                remedy = "Mend the verse's number, or add the \\c that is missing."
                raise InputError(cause, remedy, file=verse.file, line=verse.line)
            seen[key] = verse.line
            spans.append(Span(verse.first, verse.last + 1, verse.line, text))
    return spans
