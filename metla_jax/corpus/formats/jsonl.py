"""Reads JSON Lines, and one JSON list of the same records."""

import json
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from metla_jax.corpus.files.limits import MOST_COLUMNS
from metla_jax.corpus.tables.header import titled_table
from metla_jax.corpus.tables.languages import usual_tag
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.roles import with_roles
from metla_jax.corpus.tables.table import Notes, Role, Side, Table, rows_of, table_of
from metla_jax.corpus.tables.titles import side_titled
from metla_jax.errors import InputError

# A number stays as it was written.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: None, strict=False)
_BETWEEN = re.compile(r"[\s,\ufeff\u200b]*")
_LIST_OF_RECORDS = re.compile(r'\s*(?:\{\s*"[^"\n]*"\s*:\s*)?\[(?=\s*[\[{])')
_COMPLETE_ESCAPES = re.compile(r"(?i)\\\\|\\ud[89ab]..\\ud[c-f]..")
_HALF_A_CHARACTER = re.compile(r"(?i)\\ud[89a-f]")
_NESTED = "translation"  # Hugging Face's key for a sentence in several languages.
_titled = lru_cache(MOST_COLUMNS)(side_titled)


def read(text: str, options: Options, notes: Notes) -> Table:
    """Returns a row for each record, with a column for each key."""
    values = list(_without_half_characters(_values(text, notes.file), notes))
    if len(values) == 1 and (lists := _data_frame(values[0][1])):
        options = options._replace(header=True)
        values = [(values[0][0], row) for row in lists]
    if all(_is_flat_list(value) for _, value in values):
        rows = rows_of(
            ((line, ["".join(_texts(cell)) for cell in value]) for line, value in values), notes.file
        )
        return titled_table(rows, options, notes) if rows else Table([], [])
    table = table_of(((line, _record(value, line, notes.file)) for line, value in values), notes.file)
    if any(side.aliases for side in table.sides):
        return table._replace(sides=[s if s.aliases else s._replace(role=Role.ASIDE) for s in table.sides])
    return with_roles(table, notes)


def _data_frame(value: object) -> list[list[Any]] | None:
    """Returns the titles and rows of a table that is one object, by columns or as pandas' 'split'."""
    if not isinstance(value, dict) or len(value) < 2 or _NESTED in value:
        return None
    if _is_flat_list(value.get("columns")) and isinstance(value.get("data"), list):
        return [value["columns"], *value["data"]]
    columns = [list(column.values()) if isinstance(column, dict) else column for column in value.values()]
    is_table = all(_is_flat_list(column) and len(column) == len(columns[0]) for column in columns)
    return [list(value), *map(list, zip(*columns, strict=True))] if is_table else None


def _is_flat_list(value: object) -> bool:
    return isinstance(value, list) and not any(isinstance(item, list | dict) for item in value)


def _without_half_characters(
    values: Iterable[tuple[int, Any, str]], notes: Notes
) -> Iterator[tuple[int, Any]]:
    for line, value, written in values:
        if _HALF_A_CHARACTER.search(_COMPLETE_ESCAPES.sub("", written)):
            notes.skip(line, "it holds half of a character (a lone \\ud800 to \\udfff)")
        else:
            yield line, value


def _record(value: object, line: int, file: str) -> dict[Side, list[str]]:
    if isinstance(value, list):
        value = {f"item {number}": item for number, item in enumerate(value, start=1)}
    if not isinstance(value, dict):
        raise InputError("this is not a record", 'Write {"source": …, "target": …}.', file=file, line=line)
    record: dict[Side, list[str]] = {}
    for key, content in value.items():
        if not isinstance(content, dict):
            record[_titled(key)] = _texts(content)
        elif key == _NESTED:
            return _translations(content)
        else:
            record |= {_titled(f"{key}.{inner}"): _texts(texts) for inner, texts in content.items()}
    # One list holds alternatives. Several hold the words or the sentences of each side.
    lists = [side for side, texts in record.items() if len(texts) > 1 and side.role is not Role.ASIDE]
    return record | {side: [" ".join(record[side])] for side in lists if len(lists) > 1}


def _translations(nested: dict[str, Any]) -> dict[Side, list[str]]:
    """Reads {"en": …, "fr": …}, or {"language": […], "translation": […]}."""
    languages, texts = nested.get("language"), nested.get(_NESTED)
    are_lists = isinstance(languages, list) and isinstance(texts, list) and len(languages) == len(texts)
    record: dict[Side, list[str]] = {}
    for key, translation in (
        zip(nested["language"], nested[_NESTED], strict=True) if are_lists else nested.items()
    ):
        record.setdefault(_language(str(key)), []).extend(_texts(translation))
    return record


@lru_cache(MOST_COLUMNS)
def _language(key: str) -> Side:
    role = side_titled(key).role
    return Side(key, Role.TEXT if key == "id" else role, usual_tag(key), aliases=(f"{_NESTED}.{key}",))


def _texts(value: object) -> list[str]:
    values = value if isinstance(value, list) else [value]
    return [text for text in values if isinstance(text, str)]


def _values(text: str, file: str) -> Iterator[tuple[int, Any, str]]:
    """Yields each JSON value after its line, and before its text."""
    opening = _LIST_OF_RECORDS.match(text)
    if opening and "{" in opening[0] and re.match(r"\s*\{.*\}\s*\n\s*\{", text):  # Lines, each with a list.
        opening = None
    at, counted, line = opening.end() if opening else 0, 0, 1
    while (at := _BETWEEN.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        line, counted = line + text.count("\n", counted, at), at
        if opening and text[at] == "]" and not text[at + 1 :].strip("} \t\n"):
            return
        try:
            value, at = _DECODER.raw_decode(text, at)
        except json.JSONDecodeError as error:
            remedy = "Write one record on each line, with straight double quotes and plain spaces."
            raise InputError(f"this is not JSON ({error.msg})", remedy, file=file, line=line) from None
        except RecursionError:
            raise InputError("this record is nested too deeply", file=file, line=line) from None
        yield line, value, text[counted:at]
    if opening:
        raise InputError("the list is not closed, so the file may be cut off", file=file, line=line)
