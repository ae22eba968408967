"""Which columns hold sentences, judged from their titles together and from their cells."""

from collections.abc import Callable, Sequence

import regex

from metla_jax.corpus.languages import language_of_tag
from metla_jax.corpus.table import Notes, Role, Side, Table
from metla_jax.corpus.titles import ALTERNATIVE, TEXT, could_be_title, words_of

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
    rows = [row for row in table.rows[:: len(table.rows) // _SAMPLE + 1] if len(row.cells) > 1]
    filled = {column for row in table.rows for column, cell in enumerate(row.cells) if cell}
    sides = [s if at in filled else s._replace(role=Role.ASIDE) for at, s in enumerate(table.sides)]
    cells = {at: [cell for row in rows if (cell := row.cell(at))] for at in sorted(filled)}

    def texts() -> list[int]:
        return [at for at, side in enumerate(sides) if side.role is not Role.ASIDE]

    for at, own in cells.items():
        is_indonesian = _mostly(own, lambda cell: " " in cell and not _ID.fullmatch(cell), 0.5)
        if sides[at].title == "id" and (is_indonesian or (len(filled) == 2 and not _are_ids(own))):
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
    if (
        len(texts()) == 2
        and _numbers_sentences(*(cells[at] for at in texts()))
        and not sides[texts()[0]].title
    ):
        sides[texts()[0]] = Side("", Role.ASIDE)
    _settle_titles(sides, texts())
    return Table(sides, table.rows)


def _settle_titles(sides: list[Side], texts: Sequence[int]) -> None:
    """Some titles mean one thing or another, depending on the rest."""
    for place, at in enumerate(texts):
        words, before = set(words_of(sides[at].title)), [sides[earlier] for earlier in texts[:place]]
        has_pair = len(before) > 1 and any(side.role is not Role.TARGET for side in before)
        if words == {"source"} and has_pair and all(side.title for side in before):  # Where the pair is from.
            sides[at] = sides[at]._replace(role=Role.ASIDE)
        elif words and words <= ALTERNATIVE and len(before) > 1:
            last = sides[texts[place - 1]] = before[-1]._replace(group=before[-1].group or before[-1].title)
            sides[at] = last._replace(title=sides[at].title)
    roles = {side.role for side in sides}
    plain = [at for at in texts if sides[at].title and set(words_of(sides[at].title)) <= TEXT]
    if Role.TARGET in roles and Role.SOURCE not in roles and len(plain) == 1:
        sides[plain[0]] = sides[plain[0]]._replace(role=Role.SOURCE)
    if len({sides[at].group for at in texts}) == 1:  # English 1 and English 2, and nothing else.
        sides[:] = [side._replace(group="") for side in sides]


def _is_in_doubt(sides: Sequence[Side], at: int) -> bool:
    """Whether the title leaves it open that the column is not text."""
    side = sides[at]
    if side.language:
        return side.title.casefold() == "no"  # Norwegian, or a number.
    is_spare = sum(bool(other.language) for other in sides) > 1
    return side.role is Role.TEXT or is_spare or not {"lang", "language"}.isdisjoint(words_of(side.title))


def _mostly(cells: Sequence[str], holds: Callable[[str], object], share: float = 0.9) -> bool:
    return bool(cells) and sum(bool(holds(cell)) for cell in cells) >= share * len(cells)


def _are_ids(cells: Sequence[str]) -> bool:
    return _mostly(cells, lambda cell: (cell.isascii() and _ID.fullmatch(cell)) or cell.isdecimal())


def _are_attribution(cells: Sequence[str]) -> bool:
    return _mostly(cells, _ATTRIBUTION.search)


def _are_labels(cells: Sequence[str]) -> bool:
    """A few values, such as a speaker's name or a language's code, again and again."""
    different = set(cells)
    if len(different) == 1:
        return len(cells) > 1 or bool(language_of_tag(cells[0]))
    return 5 * len(different) <= len(cells) and all(could_be_title(c) and c.count(" ") < 2 for c in different)


def _numbers_sentences(first: Sequence[str], second: Sequence[str]) -> bool:
    """Unlike a list of numerals, in which '21' is a text and 'twenty-one' its translation."""
    are_sentences = _mostly(second, lambda cell: " " in cell and not could_be_title(cell[-10:]), 0.7)
    return len(first) > 1 and _are_ids(first) and are_sentences
