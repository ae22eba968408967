"""Reads the notes that Anki exports as plain text."""

import csv
import html
import re
from collections.abc import Sequence

from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.corpus.formats.delimited import Cells, find_separator, long_cells
from metla_jax.corpus.tables.header import titled_table
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.roles import with_roles
from metla_jax.corpus.tables.table import Notes, Role, Side, Table, rows_of
from metla_jax.corpus.tables.titles import side_titled
from metla_jax.errors import InputError
from metla_jax.text.normalising import normalise

_SETTING = re.compile(
    r'\s*"?#\s*(separator|html|columns|tags|deck|notetype|if matches|[\w\s]+\scolumn):(.*)', re.I
)
_SEPARATORS = {"tab": "\t", "comma": ",", "semicolon": ";", "space": " ", "pipe": "|", "colon": ":"}
_ASIDE = "guid", "notetype", "deck", "tags"
_MEDIA = re.compile(r"\[sound:[^\[\]]*+\]|\[anki:play:[^\[\]]*+\]|\[\[type:[^\[\]]*+\]\]", re.I)
_CLOZE = re.compile(r"\{\{c\d+::")
_ANSWER = re.compile(r"""<hr id=["']?answer["']?\s*/?>""", re.I)
_HIDDEN = re.compile(r"<(style|script|rt|rp)\b[^<>]*+>.*?(?:</\1>|\Z)|<!--.*?(?:-->|\Z)", re.I | re.S)
_BREAK = re.compile(r"</?(?:br|div|p|li|ul|ol|hr|tr|td|h\d)\b[^<>]*+>", re.I)
_TAG = re.compile(r"</?[a-zA-Z][^<>]*+>")
_ENTITY = re.compile(r"&#?\w{1,10};")


def read(text: str, options: Options, notes: Notes) -> Table:
    """Returns a row for each note. The columns are numbered as in the file."""
    if "\r#" in text.partition("\n")[0]:  # Its lines end in CR, and only its fields hold line feeds.
        text = text.replace("\r", "\n")
    lines = bounded_lines(text, notes.file)
    settings = _settings(lines)
    first = max((line for line, _ in settings.values()), default=0)
    for line, above in enumerate(lines[:first], start=1):
        if above.strip() and not _SETTING.match(above):
            notes.skip(line, "it is above the header")
    values = {key: value.strip(' \t",;\r\u00a0') for key, (_, value) in settings.items()}
    separator = _separator(lines[first:], settings, options, notes.file)
    aside = {key: _column(settings, values, key, notes.file) for key in _ASIDE if f"{key} column" in values}
    is_html = values.get("html", "true").lower() != "false"
    records = []
    for line, cells in _records(lines, first, separator, notes):
        for key, at in aside.items():
            if key != "guid" and any(_MEDIA.search(cell) or _TAG.search(cell) for cell in cells[at : at + 1]):
                cause = f"column {at + 1} holds a field, but the header calls it the {key} column"
                raise InputError(
                    cause, "Mend the header, or export the notes again.", file=notes.file, line=line
                )
        if any(map(_CLOZE.search, cells)):
            notes.skip(line, "it is a cloze note")
        else:
            fields = [
                cell if at in aside.values() else _plain(cell, is_html) for at, cell in enumerate(cells)
            ]
            if not any(normalise(cell) for at, cell in enumerate(fields) if at not in aside.values()):
                notes.skip(line, "it has no text")
            records.append((line, fields))
    if not (rows := rows_of(records, notes.file)):
        return Table([], [])
    if not settings or options.header:
        return titled_table(rows, options, notes)
    if "notetype" in aside and len(types := sorted({row.cell(aside["notetype"]) for row in rows})) > 1:
        notes.add(f"its notes are of several types ({', '.join(types)}); check that their fields agree")
    titles = list(map(normalise, settings["columns"][1].split(separator))) if "columns" in settings else []
    sides = [side_titled(title.strip('"')) for title in titles]
    sides += [Side("")] * (max(len(row.cells) for row in rows) - len(sides))
    sides = [
        side._replace(role=Role.ASIDE) if at in aside.values() else side for at, side in enumerate(sides)
    ]
    return with_roles(Table(sides, rows), notes)


def _settings(lines: Sequence[str]) -> dict[str, tuple[int, str]]:
    """Returns the line and the value of each setting in the header, such as #html:true."""
    settings = {}
    for number, line in enumerate(lines, start=1):
        if found := _SETTING.match(line[:2000]):
            settings[normalise(found[1]).lower()] = number, found[2]
        elif line.strip() and not line.startswith("#") and (settings or number > 5):
            break
    return settings


def _separator(body: Sequence[str], settings: dict[str, tuple[int, str]], options: Options, file: str) -> str:
    line, stated = settings.get("separator", (None, ""))
    if options.separator or not stated:
        separator = find_separator(body, options, file)
    else:
        separator = _SEPARATORS.get(normalise(stated).strip('",; ').lower()) or stated.strip(" ")[:2] or " "
    if len(separator) != 1 or separator in '"\r\n':
        remedy = f"Write one of these: {', '.join(_SEPARATORS)}."
        raise InputError("this is no separator of Anki's", remedy, file=file, line=line)
    if any(map(str.strip, body)) and not any(separator in text for text in body):
        remedy = "Export the notes again, or pass --separator."
        raise InputError(f"no note has the separator {separator!r}", remedy, file=file, line=line)
    return separator


def _column(settings: dict[str, tuple[int, str]], values: dict[str, str], key: str, file: str) -> int:
    if not re.fullmatch(r"\d{1,4}", values[f"{key} column"]):
        line = settings[f"{key} column"][0]
        raise InputError(f"the {key} column has no number", "Count columns from 1.", file=file, line=line)
    return int(values[f"{key} column"]) - 1


def _records(lines: Sequence[str], first: int, separator: str, notes: Notes) -> list[Cells]:
    """Splits the lines below the header into cells, which Anki quotes as in CSV."""
    trimmed = (line.replace("\r", " ").rstrip(" ") + "\n" for line in lines[first:])
    reader = csv.reader(trimmed, delimiter=separator, strict=True, skipinitialspace=separator != " ")
    records, line = [], first + 1
    try:
        with long_cells():
            for cells in reader:
                if lines[line - 1].startswith("#"):  # Anki quotes a field that begins so.
                    notes.skip(line, "it is a comment")
                elif any(map(str.strip, cells)):
                    records.append((line, cells))
                line = first + reader.line_num + 1
    except csv.Error:
        remedy = "Put quotation marks around the whole field and double those inside it, as Anki does."
        raise InputError(
            "a quoted field does not end here as it should", remedy, file=notes.file, line=line
        ) from None
    return records


def _plain(field: str, is_html: bool) -> str:
    """Returns a field without sounds and HTML. Of a card's back, it keeps what follows the question."""
    field = _MEDIA.sub(" ", field)
    if not is_html:
        return field
    field = _TAG.sub("", _BREAK.sub(" ", _HIDDEN.sub("", _ANSWER.split(field)[-1])))
    return _ENTITY.sub(lambda found: html.unescape(found[0]), field)
