"""Recognises a file's format, and reads it into a table. A library is imported only for its format."""

from importlib import import_module

from metla_jax.corpus.files.decoding import decode
from metla_jax.corpus.files.opening import PathLike, read_input, suffix_of
from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.corpus.formats import cldf
from metla_jax.corpus.formats.delimited import SEPARATORS, find_separator, read_rows
from metla_jax.corpus.formats.elan_export import read_export
from metla_jax.corpus.formats.project import database_of, read_project
from metla_jax.corpus.formats.recognising import HEAD, TAGGED, tagged_format
from metla_jax.corpus.formats.two_files import TWO_FILES, books_in, read_two
from metla_jax.corpus.formats.workbook import is_workbook, read_workbook
from metla_jax.corpus.pairs import no_pairs
from metla_jax.corpus.tables.header import titled_table
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes, Row, Table
from metla_jax.errors import InputError, suggest
from metla_jax.text.normalising import normalise

_WORKBOOKS = "xlsx", "ods"
FORMATS = (*SEPARATORS, *_WORKBOOKS, *TWO_FILES, *TAGGED)
_OTHER_NAMES = {
    "|||": "pipes",
    "json": "jsonl",
    "xlf": "xliff",
    "xls": "xlsx",
    "flex": "flextext",
    "eaf": "elan",
    "sigmorphon": "toolbox",
    "srt": "subtitles",
    "vtt": "subtitles",
    "webvtt": "subtitles",
}


def read_table(
    path: PathLike, target_path: PathLike | None, options: Options, notes: Notes
) -> tuple[Table, str]:
    """Returns the table in a file, or in two files or folders, and the name of its format."""
    format = options.format and _OTHER_NAMES.get(options.format.lower(), options.format.lower())
    if format is not None and format not in FORMATS:
        raise InputError(f"'{options.format}' is not a corpus format", suggest(format, FORMATS))
    if format is not None and (format in TWO_FILES) != (target_path is not None):
        raise InputError(f"the format '{format}' takes {'two files' if format in TWO_FILES else 'one file'}")
    options = options._replace(format=format)
    if target_path is not None:
        return read_two(path, target_path, options, notes)
    if not format and (database := database_of(path)):
        return read_project(database, notes), "an elicitation project"
    if format in (None, "cldf") and (dataset := cldf.dataset_in(path)):
        path, format, notes.file = dataset, "cldf", str(dataset)
    elif not format and books_in(path):
        remedy = "Name a second folder after it, with the translation, or name a file in it."
        raise InputError(
            "this is a folder of USFM books, which are not pairs by themselves", remedy, file=path
        )
    data = read_input(path)
    if is_workbook(data) and (suffix_of(notes.file) in ("apkg", "colpkg") or b"collection.anki2" in data):
        remedy = "In Anki, choose File, Export, 'Notes in Plain Text', and give that file."
        raise InputError("this is an Anki package, which is not read", remedy, file=notes.file)
    if format in _WORKBOOKS or (not format and is_workbook(data)):
        return _grid(read_workbook(data, options, notes), "a workbook", options, notes)
    if options.sheet is not None:
        raise InputError("only a workbook has sheets", "Leave out --sheet.", file=notes.file)
    text = decode(data, notes.file, options.encoding, tell=notes.messages.append)
    if not normalise(text[:HEAD]) and not text[HEAD:].strip():
        raise InputError("the file is empty", "Write a sentence, a tab and its translation.", file=notes.file)
    format = format or (None if options.separator else tagged_format(text[:HEAD], notes.file))
    if format in TAGGED and (format != "elan" or text.lstrip().startswith("<")):
        table = import_module(f"{__name__}.{format}").read(text, options, notes)
        if not table.rows:
            raise no_pairs(notes)
        return table, TAGGED[format]
    lines = bounded_lines(text, notes.file)
    separator = find_separator(lines, options, notes.file)
    rows = read_rows(lines, separator, notes, is_from_windows=b"\r" in data[:HEAD])
    if all(len(row.cells) < 2 for row in rows):
        remedy = "Put a tab before each translation, give a second file with them, or pass --separator."
        raise InputError(
            "no line has two columns", remedy, file=notes.file, line=rows[0].line if rows else None
        )
    name = {"\t": "TSV", ",": "CSV"}.get(separator, f"text separated by '{separator}'")
    return _grid(rows, name, options, notes)


def _grid(rows: list[Row], name: str, options: Options, notes: Notes) -> tuple[Table, str]:
    """Makes a table of rows, which may be laid out by ELAN or as CLDF unless a format is named."""
    if rows and options.format in (None, "elan") and (table := read_export(rows, options, notes)):
        return table, "ELAN's export"
    if options.format == "elan":
        remedy = "Give an .eaf file, or a tab-delimited export with tier names and times."
        raise InputError("this is not laid out as ELAN's files are", remedy, file=notes.file)
    if not options.format and cldf.header_of_examples(rows) is not None:
        return cldf.table_of_examples(rows, options, notes), TAGGED["cldf"]
    return titled_table(rows, options, notes), name
