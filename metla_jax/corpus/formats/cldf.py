"""Reads the examples of a CLDF dataset, from their table or through the dataset's metadata."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from metla_jax.corpus.files.decoding import decode
from metla_jax.corpus.files.opening import PathLike, read_file
from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.corpus.formats.delimited import quoted_cells, read_rows
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.sides import choose_sides
from metla_jax.corpus.tables.table import Notes, Role, Row, Side, Table, rows_of
from metla_jax.corpus.tables.titles import side_titled
from metla_jax.errors import InputError

# CLDF's terms, and the titles that their columns have unless the metadata gives others.
_TITLES = {
    "primaryText": "Primary_Text",
    "translatedText": "Translated_Text",
    "languageReference": "Language_ID",
    "metaLanguageReference": "Meta_Language_ID",
    "grammaticalityJudgement": "Grammaticality_Judgement",
}
_QUOTED_TABS = re.compile(r'\t"[^"\t\n]*+\t[^"\n]*+"(?:\t|$)', re.M)
_MOST_LISTED = 30


def dataset_in(folder: PathLike) -> Path | None:
    """Returns the metadata of the dataset in a folder, or its examples.csv, or else None."""
    for place in Path(folder, "cldf"), Path(folder):
        try:
            found = sorted(place.glob("*-metadata.json")) or list(place.glob("examples.csv"))
        except OSError:
            continue
        if len(found) > 1:
            remedy = f"Name one: {', '.join(file.name for file in found)}."
            raise InputError("this folder holds several CLDF datasets", remedy, file=place)
        if found:
            return found[0]
    return None


def read(text: str, options: Options, notes: Notes) -> Table:
    """Returns a row for each example. A language's id, given as a side, keeps only its examples."""
    titles, separator = _TITLES, options.separator
    if text.lstrip().startswith("{"):
        path, titles, dialect = _described(text, notes.file)
        notes.file, separator = str(path), separator or dialect.get("delimiter")
        stated = dialect.get("encoding", "utf-8")
        encoding = options.encoding or (None if stated.lower().startswith("utf-8") else stated)
        text = decode(read_file(path), path, encoding, tell=notes.messages.append)
    lines = bounded_lines(text, notes.file)
    # Only the header shows the separator, since the cells of words and glosses hold tabs.
    header = next((line for line in lines if titles["primaryText"].casefold() in line.casefold()), "")
    separator = separator or max(",\t;|", key=header.count)
    if separator == "\t" and _QUOTED_TABS.search(text):
        rows = rows_of(quoted_cells(lines, separator, notes), notes.file)
    else:
        rows = read_rows(lines, separator, notes)
    return table_of_examples(rows, options, notes, titles)


def table_of_examples(
    rows: Sequence[Row], options: Options, notes: Notes, titles: Mapping[str, str] = _TITLES
) -> Table:
    """Returns the chosen sides of a table of examples, without those that are marked as ungrammatical."""
    if (start := header_of_examples(rows, titles)) is None:
        cause = f"no header has the columns {titles['primaryText']} and {titles['translatedText']}"
        raise InputError(cause, "Give a CLDF table of examples with translations.", file=notes.file, line=1)
    for row in rows[:start]:
        notes.skip(row.line, "it is above the header")
    header = rows[start].cells
    folded = [title.casefold() for title in header]
    at = {
        term: folded.index(title.casefold()) for term, title in titles.items() if title.casefold() in folded
    }
    examples = []
    for row in (row for row in rows[start + 1 :] if row.cells != header):
        if len(row.cells) > len(header):
            remedy = "Put quotation marks around each cell that holds the separator."
            raise InputError(
                "this row has more cells than the header", remedy, file=notes.file, line=row.line
            )
        if "grammaticalityJudgement" in at and re.search("[*?#]", row.cell(at["grammaticalityJudgement"])):
            notes.skip(row.line, "it is marked as ungrammatical or doubtful")
        else:
            examples.append(row)
    if "languageReference" in at:
        examples, is_named = _in_language(examples, at["languageReference"], options.source, "source", notes)
        options = options._replace(source=None) if is_named else options
    if "metaLanguageReference" in at:
        examples, is_named = _in_language(
            examples, at["metaLanguageReference"], options.target, "target", notes
        )
        options = options._replace(target=None) if is_named else options
    roles = {at["primaryText"]: Role.SOURCE, at["translatedText"]: Role.TARGET}
    sides = [
        Side(title, roles.get(column, Role.ASIDE), side_titled(title).language)
        for column, title in enumerate(header)
    ]
    columns = [side[0] for side in choose_sides(Table(sides, examples), options, notes, is_test_set=False)]
    pairs = [
        Row(row.line, list(map(row.cell, columns)), dict(enumerate(map(row.as_written, columns))))
        for row in examples
    ]
    return Table([sides[column] for column in columns], pairs, is_chosen=True)


def header_of_examples(rows: Sequence[Row], titles: Mapping[str, str] = _TITLES) -> int | None:
    """Returns the index of the row that has the titles of the text and its translation, if one does."""
    wanted = {titles[term].casefold() for term in ("primaryText", "translatedText")}
    return next((at for at, row in enumerate(rows[:10]) if wanted <= set(map(str.casefold, row.cells))), None)


def _in_language(
    rows: list[Row], column: int, wanted: object, side: str, notes: Notes
) -> tuple[list[Row], bool]:
    """Keeps the rows of the wanted language, and tells whether that is one. Notes a mixture of languages."""
    languages = list(dict.fromkeys(filter(None, (row.cell(column) for row in rows))))
    if wanted is not None and str(wanted) in languages:
        kept = [row for row in rows if row.cell(column) == str(wanted)]
        if others := len(rows) - len(kept):
            notes.add(f"examples whose {side} is not in {wanted} are left out: {others:,}")
        return kept, True
    if len(languages) > 1:
        listed = ", ".join(languages[:_MOST_LISTED]) + ", …" * (len(languages) > _MOST_LISTED)
        notes.add(f"the {side}s are in {len(languages)} languages; keep one with --{side}: {listed}")
    return rows, False


def _described(text: str, file: str) -> tuple[Path, dict[str, str], dict[str, str]]:
    """Returns the file of the examples, their columns' titles and their CSV dialect, from the metadata."""
    remedy = "Mend it, or give the file of examples itself."
    try:
        metadata = json.loads(text)
        tables = [t for t in metadata["tables"] if t.get("dc:conformsTo", "").endswith("#ExampleTable")]
        if not tables:
            remedy = "Give one of its CSV files, and choose two columns with --source and --target."
            raise InputError("this CLDF dataset has no table of examples", remedy, file=file)
        columns: list[dict[str, Any]] = tables[0].get("tableSchema", {}).get("columns", [])
        titles = {c.get("propertyUrl", "").partition("#")[2]: str(c.get("name", "")) for c in columns}
        dialect = tables[0].get("dialect") or metadata.get("dialect") or {}
        dialect = {key: value for key, value in dialect.items() if isinstance(value, str)}
        place = Path(url := tables[0]["url"])
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"this JSON is broken: {error.msg}", remedy, file=file, line=error.lineno) from None
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError):
        raise InputError("this CLDF metadata does not describe its tables", remedy, file=file) from None
    if ":" in url or not url.isprintable() or place.anchor or ".." in place.parts:
        remedy = "Nothing is fetched from elsewhere. Give the file of examples itself."
        raise InputError(f"the examples are outside the dataset's folder, at {url!r}", remedy, file=file)
    return Path(file).parent / place, _TITLES | titles, dialect
