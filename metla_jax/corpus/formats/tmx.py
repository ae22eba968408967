"""Reads translation memories in TMX."""

from collections import Counter
from collections.abc import Iterator
from functools import cache

from metla_jax.corpus.formats.markup import Element, parse
from metla_jax.corpus.tables.languages import is_variety, usual_tag
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes, Record, Role, Side, Table, table_of
from metla_jax.errors import counted


def read(text: str, options: Options, notes: Notes) -> Table:
    """Returns a row for each unit, with a column for each language. The source is what most units name."""
    document = parse(text, "tmx", notes.file)
    sides, rows, _ = table_of(_records(document), notes.file)
    stated = _source_language(document, options, notes)
    languages = {side.language for side in sides}
    near = {
        language for language in languages if is_variety(language, stated) or is_variety(stated, language)
    }
    sources = {stated} & languages or near
    return Table([s._replace(role=Role.SOURCE) if s.language in sources else s for s in sides], rows)


def _source_language(document: Element, options: Options, notes: Notes) -> str:
    """Returns the commonest `srclang` of the units. One that has none takes the header's."""
    usual = next((header.get("srclang") for header in document.children("header")), "")
    tag_of = cache(usual_tag)
    units = [(unit.line, tag_of(unit.get("srclang") or usual)) for unit in document.find("tu")]
    counts = Counter(tag for _, tag in units if tag not in ("", "*all*"))
    stated = max(counts, key=lambda tag: (counts[tag], tag == tag_of(usual)), default="")
    others = [line for line, tag in units if tag in counts and tag.split("-")[0] != stated.split("-")[0]]
    if others and options.source is None:
        count = counted(len(others), "unit")
        notes.add(
            f"srclang differs in {count}, from here on, but all are read from {stated} (see --source)",
            others[0],
        )
    return stated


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
