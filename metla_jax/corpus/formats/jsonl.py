"""JSON Lines, and one JSON list of the same records."""

import json
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from metla_jax.corpus.languages import usual_tag
from metla_jax.corpus.options import Options
from metla_jax.corpus.roles import with_roles
from metla_jax.corpus.table import Notes, Record, Role, Side, Table, table_of
from metla_jax.corpus.titles import side_titled
from metla_jax.errors import InputError

# A number stays as it was written.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: None, strict=False)
_BETWEEN = re.compile(r"[\s,\ufeff\u200b]*")
_LIST_OF_RECORDS = re.compile(r'\s*(?:\{\s*"[^"\n]*"\s*:\s*)?\[(?=\s*[\[{])')
_SURROGATE = re.compile("[\ud800-\udfff]")
_NESTED = "translation"  # Hugging Face's key for a sentence in several languages.


def read(text: str, options: Options, notes: Notes) -> Table:
    table = table_of(_records(text, notes), notes.file)
    if any(side.aliases for side in table.sides):
        return table._replace(sides=[s if s.aliases else s._replace(role=Role.ASIDE) for s in table.sides])
    return with_roles(table, notes)


def _records(text: str, notes: Notes) -> Iterator[Record]:
    titled = cache(side_titled)
    for line, value in _values(text, notes.file):
        record: dict[Side, list[str]]
        if isinstance(value, list):
            record = {Side(f"item {number}"): _texts(own) for number, own in enumerate(value, start=1)}
        elif isinstance(value, dict):
            record = {}
            for key, own in value.items():
                if not isinstance(own, dict):
                    record[titled(key)] = _texts(own)
                elif key == _NESTED:
                    record |= _translations(own)
                else:
                    record |= {titled(f"{key}.{inner}"): _texts(texts) for inner, texts in own.items()}
        else:
            raise InputError(
                "this is not a record", 'Write {"source": …, "target": …}.', file=notes.file, line=line
            )
        if any(_SURROGATE.search(own) for side, texts in record.items() for own in (side.title, *texts)):
            notes.skip(line, "it holds half of a character (a lone \\ud800 to \\udfff)")
        else:
            yield line, record


def _translations(nested: dict[str, Any]) -> dict[Side, list[str]]:
    """From {"en": …, "fr": …}, or from {"language": […], "translation": […]}."""
    languages, texts = nested.get("language"), nested.get(_NESTED)
    are_lists = isinstance(languages, list) and isinstance(texts, list) and len(languages) == len(texts)
    record: dict[Side, list[str]] = {}
    for key, own in zip(nested["language"], nested[_NESTED], strict=True) if are_lists else nested.items():
        record.setdefault(_language(str(key)), []).extend(_texts(own))
    return record


@cache
def _language(key: str) -> Side:
    role = side_titled(key).role
    return Side(key, Role.TEXT if key == "id" else role, usual_tag(key), aliases=(f"{_NESTED}.{key}",))


def _texts(value: object) -> list[str]:
    values = value if isinstance(value, list) else [value]
    return [own for own in values if isinstance(own, str)]


def _values(text: str, file: str) -> Iterator[tuple[int, Any]]:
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
        yield line, value
    if opening:
        raise InputError("the list is not closed, so the file may be cut off", file=file, line=line)
