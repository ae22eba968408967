"""Reads translation memories in TMX."""

from collections.abc import Iterator
from functools import cache

from metla_jax.corpus.formats.markup import Element, parse
from metla_jax.corpus.tables.languages import is_variety, usual_tag
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes, Record, Role, Side, Table, table_of


def read(text: str, options: Options, notes: Notes) -> Table:
    """Returns a row for each unit, with a column for each language. The header names the source."""
    document = parse(text, "tmx", notes.file)
    sides, rows = table_of(_records(document), notes.file)
    stated = usual_tag(next((header.get("srclang") for header in document.children("header")), ""))
    languages = {side.language for side in sides}
    near = {
        language for language in languages if is_variety(language, stated) or is_variety(stated, language)
    }
    sources = {stated} & languages or near
    return Table([s._replace(role=Role.SOURCE) if s.language in sources else s for s in sides], rows)


def _records(document: Element) -> Iterator[Record]:
    spellings: dict[str, str] = {}

    @cache
    def side(tag: str) -> Side:
        return Side(spellings.setdefault(usual_tag(tag), tag), language=usual_tag(tag))

    for unit in document.find("tu"):
        record: dict[Side, list[str]] = {}
        for variant in unit.children("tuv"):
            record.setdefault(side(variant.get("lang")), []).extend(
                segment.text for segment in variant.children("seg")
            )
        yield unit.line, record
