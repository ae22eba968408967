"""Reads lists of words, with or without a second column."""

from metla_jax.corpus.files.decoding import decode
from metla_jax.corpus.files.opening import read_file, suffix_of
from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.corpus.formats.delimited import read_rows
from metla_jax.corpus.formats.workbook import is_workbook, read_workbook
from metla_jax.corpus.tables.header import is_surely_header
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes, Row
from metla_jax.text.normalising import normalise


def read_word_list(notes: Notes) -> list[Row]:
    """Returns the rows of `notes.file`, without its header and its comments."""
    data = read_file(notes.file)
    if is_workbook(data):
        rows = read_workbook(data, Options(), notes)
    else:
        lines = bounded_lines(decode(data, notes.file, tell=notes.messages.append), notes.file)
        lines = [line * (not normalise(line).startswith("#")) for line in lines]
        separator = max(",;\t", key="".join(lines).count) if suffix_of(notes.file) == "csv" else "\t"
        rows = read_rows(lines, separator, notes)
    if rows and is_surely_header(rows[0].cells):
        notes.add("read as a header", rows.pop(0).line)
    if not rows:
        notes.add("this file is empty")
    return rows
