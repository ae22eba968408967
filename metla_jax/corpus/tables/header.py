"""Finds the row of titles in a grid, if it has one."""

import re
from collections.abc import Sequence
from statistics import median

from metla_jax.corpus.tables.languages import language_of_name, language_of_tag
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.roles import with_roles
from metla_jax.corpus.tables.table import Notes, Role, Row, Side, Table
from metla_jax.corpus.tables.titles import (
    SOURCE,
    TARGET,
    TEXT,
    could_be_title,
    is_title,
    side_titled,
    words_of,
)
from metla_jax.errors import InputError

_FIRST_ROWS = 10  # A title and a few lines about the export may stand above it.
_SAMPLE = 50
_RULE = re.compile(r":?-{3,}:?|")  # Under a header in Markdown.


def titled_table(rows: list[Row], options: Options, notes: Notes) -> Table:
    """Makes a table of a grid's rows, and describes its columns from its header and its cells."""
    rows = [row for row in rows if not all(map(_RULE.fullmatch, row.cells))] or rows
    at = None if options.header is False else header_index(rows, options)
    titles = [] if at is None else rows[at].cells
    if at is not None:
        for row in rows[:at]:
            notes.skip(row.line, "it is above the header")
        doubt = " (if it is a pair, pass --no-header)" * (not options.header)
        notes.add(f"read as a header{doubt}", rows[at].line)
        rows = [row for row in rows[at + 1 :] if row.cells != titles]  # Joined files repeat it.
        if not rows:
            raise InputError("the file has only a header", "Write sentence pairs below it.", file=notes.file)
        if all(len(row.cells) > len(titles) and row.cells[0].isdecimal() for row in rows[:_SAMPLE]):
            titles = ["", *titles]  # R gives no title to its row numbers.
    elif options.header is None and _may_be_header(rows):
        notes.add("read as a pair (if it is a header, pass --header)", rows[0].line)
    width = max(len(titles), max(len(row.cells) for row in rows))
    sides = [side_titled(title) for title in titles] + [Side("")] * (width - len(titles))
    return with_roles(Table(sides, rows), notes)


def header_index(rows: Sequence[Row], options: Options) -> int | None:
    """Returns the index of the row of titles, or None if there seems to be none."""
    wide = [at for at, row in enumerate(rows[:_SAMPLE]) if sum(map(bool, row.cells)) > 1][:_FIRST_ROWS]
    if not wide:
        return None
    names = {name.casefold() for name in options.names}
    for at in wide:
        if names and names <= {cell.casefold() for cell in rows[at].cells}:
            return at
    for at in wide:
        if is_surely_header(rows[at].cells, is_first=at == wide[0]):
            # A row of group names may stand above the titles themselves.
            is_group = at + 1 in wide and _only_languages(rows[at + 1].cells)
            return at + (is_group and not _only_languages(rows[at].cells))
    if options.header or names or _is_likely_header(rows[wide[0] :]):
        return wide[0]
    below_a_title = (at for at in wide[1:3] if any(map(_names_a_language, rows[at].cells)))
    return next((at for at in below_a_title if _stands_out(rows[at:]) and _is_likely_header(rows[at:])), None)


def is_surely_header(cells: Sequence[str], is_first: bool = True) -> bool:
    """Looks for two titles that do not translate each other, as 'English, anglais' do in a word list."""
    if not all(map(could_be_title, cells)):
        return False
    sides = [side_titled(cell) for cell in cells if is_title(cell)]
    meanings = {side.language or side.role for side in sides}
    if not is_first:  # Further down, vaguer titles are more likely words of a list.
        meanings -= {Role.ASIDE, Role.TEXT}
        return len(meanings) > 1
    is_numbered = len({side.title for side in sides if side.title[-1].isdigit()}) > 1
    is_glossed = len(sides) > 1 and sides[-1].title.casefold() in ("gloss", "meaning")
    is_default = "\t".join(filter(None, cells[:3])).startswith(("V1\tV2", "X1\tX2")) or cells[:3] == [
        "",
        "0",
        "1",
    ]
    return (
        len(meanings) > 1 or is_numbered or is_glossed or is_default or _are_codes(cells, with_english=True)
    )


def _only_languages(cells: Sequence[str]) -> bool:
    return is_surely_header(cells, False) and all(language_of_name(cell) for cell in cells if cell)


def _are_codes(cells: Sequence[str], with_english: bool) -> bool:
    """Looks for language codes. Many are also words, as in 'it, es', but 'en' seldom stands beside one."""
    codes = [language_of_tag(cell) for cell in cells if cell and not (len(cells) > 2 and is_title(cell))]
    return len(set(codes)) > 1 and all(codes) and ("en" in codes or not with_english)


def _is_likely_header(rows: Sequence[Row]) -> bool:
    """Looks for one known title beside the name of a small language, or for codes above sentences."""
    cells = list(filter(None, rows[0].cells))
    texts = [cell for cell in cells if side_titled(cell).role is not Role.ASIDE]
    if len(texts) < 2 or not all(map(could_be_title, cells)):
        return False
    languages = list(filter(None, map(language_of_name, cells)))
    if len(set(languages)) < len(languages):
        return False
    known = [cell for cell in cells if is_title(cell)]
    if _stands_out(rows):
        return bool(known) or _are_codes(cells, with_english=False)
    if any(" " in cell for cell in known) and all((SOURCE | TARGET | TEXT) & set(words_of(c)) for c in texts):
        return True  # Such as 'Kriol sentence, English free translation'.
    return any(map(_names_a_language, cells)) and not any(cell[0].islower() for cell in cells)


def _names_a_language(cell: str) -> bool:
    """Accepts only a language's long name, since a short one may be a word too."""
    return len(cell) > 5 and bool(language_of_name(cell))


def _may_be_header(rows: Sequence[Row]) -> bool:
    cells = rows[0].cells
    return _stands_out(rows) or any(map(is_title, cells)) or _are_codes(cells, with_english=False)


def _stands_out(rows: Sequence[Row]) -> bool:
    """Tells whether the first row has only short titles, above sentences."""
    first, below = rows[0].cells, rows[1:_SAMPLE]
    if not below or len(first) < 2 or not all(could_be_title(cell) and cell.count(" ") < 2 for cell in first):
        return False
    return median(any(" " in cell or not could_be_title(cell) for cell in row.cells) for row in below) > 0.5
