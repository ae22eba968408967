"""The dictionary is exported here as TSV, for a spreadsheet."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from metla_jax.errors import counted
from metla_jax.rules.document import Document
from metla_jax.rules.exports import Export
from metla_jax.rules.inspection.entries import Entry, entries

# A spreadsheet would run these as formulas, or turn them into numbers, dates and truth values.
_NOT_TAKEN_FOR_TEXT = re.compile(
    r"""(?i)[=+\-@'＝＋－＠]|[\W]*\d|#[A-Z/]+[?!]?$|(?:true|false)$|[a-z]{3,9}[ -]\d+$"""
)


def export(document: Document) -> Export:
    """Returns a table with a row for each translation of an entry, a new word or a pattern."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\r\n")
    writer.writerow(Entry._fields)
    rows = list(_rows(document))
    writer.writerows(map(_cell, entry) for entry in rows)
    exported = {entry.line for entry in rows}
    others = Counter(
        section.title[0]
        for section in document.sections
        for line in section.lines
        if section.title and line.number not in exported
    )
    left_out = [f"{counted(count, 'line')} under [{title}]" for title, count in others.items()]
    # The byte-order mark tells Excel that it is UTF-8.
    return Export({"dictionary.tsv": f"\ufeff{text.getvalue()}"}, [*left_out, "comments"])


def _rows(document: Document) -> Iterator[Entry]:
    single = {entry.line: entry for entry in entries(document)}
    for section in document.sections:
        for line in section.lines:
            if rows := document.model.dictionary_rows(document.grammar, line):
                title = " ".join(section.title)
                yield from (
                    Entry(source, said, "", share, title, line.number) for source, said, share in rows
                )
            elif line.number in single:
                yield single[line.number]


def _cell(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _NOT_TAKEN_FOR_TEXT.match(value) else value
