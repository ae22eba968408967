"""Judges which columns hold sentences, from their titles together and from their cells."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import regex

from metla_jax.corpus.tables.table import Notes, Role, Row, Side, Table
from metla_jax.corpus.tables.titles import ALTERNATIVE, TEXT, could_be_title, words_of

_SAMPLE = 2000
_ID = regex.compile(
    r"""[^\s\d]*+\d\S*+ | [\d\s:./TZ+-]++        # 17, s01, a date
    | \w++(?:[./:]\w++)++ | [^\s_]++_\S++       # menu.open, menu_open
    | (?:\d\s)?\w++\.?\s\d++[:.][\d-]++         # Mark 1:2
    """,
    regex.VERBOSE,
)
_ATTRIBUTION = regex.compile(r"(?i)\bCC[- ]?(?:BY|0)\b|attribution:|©|^https?://\S+$")
_COMMENT = regex.compile(r"(?i)(?:#|//|(?:note|nb|todo|comment|source)\s?:|TODO\b).*|\(.*\)|\[.*\]")


def with_roles(table: Table, notes: Notes) -> Table:
    """Sets aside the columns of ids, credits, labels and comments, and drops rows that are marked fuzzy."""
    table = table._replace(rows=_finished(table, notes))
    rows = [row for row in table.rows[:: len(table.rows) // _SAMPLE + 1] if len(row.cells) > 1]
    filled = {column for row in table.rows for column, cell in enumerate(row.cells) if cell}
    sides = [s if at in filled else s._replace(role=Role.ASIDE) for at, s in enumerate(table.sides)]
    cells = {at: [cell for row in rows if (cell := row.cell(at))] for at in sorted(filled)}

    def texts() -> list[int]:
        return [at for at, side in enumerate(sides) if side.role is not Role.ASIDE]

    for at, column in cells.items():
        is_indonesian = _mostly(column, lambda cell: " " in cell and not _ID.fullmatch(cell), 0.5)
        if sides[at].title == "id" and (is_indonesian or (len(filled) == 2 and not _are_ids(column))):
            sides[at] = Side("id", language="id")
    for reason, holds in ("ids", _are_ids), ("attribution", _are_attribution), ("labels", _are_labels):
        for at in texts():
            # A few cells beyond the others may have been pushed there by a stray separator.
            is_full = 2 * len(cells[at]) > len(rows)
            if len(texts()) > 2 and is_full and _is_in_doubt(sides, at) and holds(cells[at]):
                sides[at] = sides[at]._replace(role=Role.ASIDE)
                notes.add(f"column {at + 1} is left out, as it holds {reason}")
    for at in texts()[2:]:
        if not sides[at].title and all(_COMMENT.fullmatch(row.cell(at) or "#") for row in table.rows):
            sides[at] = sides[at]._replace(role=Role.ASIDE)
            notes.add(f"column {at + 1} is left out, as it holds comments")
    if len(texts()) == 2 and not sides[first := texts()[0]].title:
        is_label = (
            len(filled) > 2 and len(rows) > 1 and len(set(cells[first])) == 1 and " " not in cells[first][0]
        )
        if is_label or _numbers_sentences(*(cells[at] for at in texts())):
            sides[first] = Side("", Role.ASIDE)
    for at in texts():
        sides[at] = _among(sides[at], [sides[other] for other in texts() if other != at], at > texts()[0])
    _join_alternatives(sides, texts())
    return Table(sides, table.rows)


def _among(side: Side, others: Sequence[Side], is_later: bool) -> Side:
    """Settles the role of a column whose title means one thing or another, depending on the rest."""
    words, roles = set(words_of(side.title)), {other.role for other in others}
    plain = [other for other in others if _is_plain(other)]
    if _is_plain(side) and not plain and Role.TARGET in roles and Role.SOURCE not in roles:
        return side._replace(role=Role.SOURCE)
    if len(others) < 2 or side.language or not all(other.title for other in others):
        return side
    # These two may say where the pair is from.
    if words == {"source"} and roles != {Role.TARGET} and (is_later or plain or Role.SOURCE in roles):
        return side._replace(role=Role.ASIDE)
    if words in ({"reference"}, {"references"}) and not any(words & set(words_of(o.title)) for o in others):
        return side._replace(role=Role.ASIDE)
    # Beside two languages, or as in 'back translation', it may be a third text.
    has_two_languages = len({other.language for other in others} - {""}) > 1
    if side.role is Role.TARGET and (has_two_languages or side.group.split()[1:]):
        return side._replace(role=Role.TEXT)
    return side


def _is_plain(side: Side) -> bool:
    """Tells whether a column is titled 'text', 'sentence' or the like, and no more."""
    return bool(words := set(words_of(side.title))) and words <= TEXT


def _join_alternatives(sides: list[Side], texts: Sequence[int]) -> None:
    for before, at in pairwise(texts[1:]):
        if (words := set(words_of(sides[at].title))) and words <= ALTERNATIVE:
            sides[before] = sides[before]._replace(group=sides[before].group or sides[before].title)
            sides[at] = sides[before]._replace(title=sides[at].title)
    if len({sides[at].group for at in texts}) == 1:  # English 1 and English 2, and nothing else.
        sides[:] = [side._replace(group="") for side in sides]


def _finished(table: Table, notes: Notes) -> list[Row]:
    """Drops the fuzzy rows. Exports from gettext keep that mark in a column."""
    titles = [side.title.casefold() for side in table.sides]
    if "fuzzy" not in titles:
        return table.rows
    kept = []
    for row in table.rows:
        if row.cell(titles.index("fuzzy")).casefold() in ("true", "yes", "1"):
            notes.skip(row.line, "it is marked fuzzy")
        else:
            kept.append(row)
    return kept


def _is_in_doubt(sides: Sequence[Side], at: int) -> bool:
    """Tells whether the title leaves it open that the column is not text."""
    side = sides[at]
    if side.language:
        return side.title.casefold() == "no"  # Norwegian, or a number.
    has_rival = any(other.role is Role.TEXT for other in sides)
    is_spare = (side.title.casefold() == "source" and has_rival) or sum(
        bool(other.language) for other in sides
    ) > 1
    return side.role is Role.TEXT or is_spare or not {"lang", "language"}.isdisjoint(words_of(side.title))


def _mostly(cells: Sequence[str], holds: Callable[[str], object], share: float = 0.9) -> bool:
    return bool(cells) and sum(bool(holds(cell)) for cell in cells) >= share * len(cells)


def _are_ids(cells: Sequence[str]) -> bool:
    return _mostly(cells, lambda cell: (cell.isascii() and _ID.fullmatch(cell)) or cell.isdecimal())


def _are_attribution(cells: Sequence[str]) -> bool:
    return _mostly(cells, _ATTRIBUTION.search)


def _are_labels(cells: Sequence[str]) -> bool:
    """Tells whether a few values, such as a speaker's name or a language's code, come again and again."""
    different = set(cells)
    if len(different) == 1:
        return len(cells) > 1
    return 5 * len(different) <= len(cells) and all(could_be_title(c) and c.count(" ") < 2 for c in different)


def _numbers_sentences(first: Sequence[str], second: Sequence[str]) -> bool:
    """Tells numbered sentences from a list of numerals, where '21' is translated by 'twenty-one'."""
    are_sentences = _mostly(second, lambda cell: " " in cell and not could_be_title(cell[-10:]), 0.7)
    return len(first) > 1 and _are_ids(first) and are_sentences
