"""Recognises a file's format, and reads it into a table. A library is imported only for its format."""

import re
from importlib import import_module

from metla_jax.corpus.files.decoding import decode
from metla_jax.corpus.files.opening import PathLike, read_input, suffix_of
from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.corpus.formats.aligned import read_aligned
from metla_jax.corpus.formats.delimited import SEPARATORS, find_separator, read_rows
from metla_jax.corpus.formats.project import database_of, read_project
from metla_jax.corpus.formats.workbook import is_workbook, read_workbook
from metla_jax.corpus.pairs import no_pairs
from metla_jax.corpus.tables.header import titled_table
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes, Table
from metla_jax.errors import InputError, suggest
from metla_jax.text.normalising import normalise

_WORKBOOKS = "xlsx", "ods"
# Each has a module of its name, with a function `read`.
_TAGGED = {
    "jsonl": "JSON",
    "tmx": "TMX",
    "xliff": "XLIFF",
    "po": "PO",
    "flextext": "FLEx",
    "toolbox": "Toolbox",
}
FORMATS = (*SEPARATORS, *_WORKBOOKS, "aligned", *_TAGGED)
_OTHER_NAMES = {"|||": "pipes", "json": "jsonl", "xlf": "xliff", "xls": "xlsx", "flex": "flextext"}
_XML_ROOTS = {"tmx": "tmx", "xliff": "xliff", "document": "flextext"}
_XML_START = re.compile(r"\s*<(?:\?xml\b|!DOCTYPE\s|!--|(?:\w+:)?(?:tmx|xliff|document)[\s>])")
_XML_ROOT = re.compile(r"<!--.*?(?:-->|\Z)|<(?:[\w.-]+:)?([^\W\d][\w.-]*)", re.S)
_STARTS = {
    "po": re.compile(r'(?:\s*+#.*+)*+\s*+(?:msgid|msgctxt)\s*["“]'),
    "toolbox": re.compile(r"\s*+\\_sh\s|(?:.*+\n){0,5}?\s*+\\\w[^\t\n]*+\n\s*+\\\w"),
    "jsonl": re.compile(
        r"""(?:\s*+\[)*+\s*+\{\s*+["“'][^\n]{0,200}?["”']\s*:|(?:\s*+\[)++\s*+"[^\n]*?"\s*,\s*\""""
    ),
}
_SUFFIXES = {"po": "po", "pot": "po", "jsonl": "jsonl", "json": "jsonl", "ndjson": "jsonl", "sfm": "toolbox"}
_HEAD = 1 << 16


def read_table(
    path: PathLike, target_path: PathLike | None, options: Options, notes: Notes
) -> tuple[Table, str]:
    """Returns the table in a file, or in two aligned files, and the name of its format."""
    format = options.format and _OTHER_NAMES.get(options.format.lower(), options.format.lower())
    if format is not None and format not in FORMATS:
        raise InputError(f"'{options.format}' is not a corpus format", suggest(format, FORMATS))
    if format is not None and (format == "aligned") != (target_path is not None):
        raise InputError(f"the format '{format}' takes {'two files' if format == 'aligned' else 'one file'}")
    options = options._replace(format=format)
    if target_path is not None:
        return read_aligned(path, target_path, options, notes), "two aligned files"
    if not format and (database := database_of(path)):
        return read_project(database, notes), "an elicitation project"
    data = read_input(path)
    if format in _WORKBOOKS or (not format and is_workbook(data)):
        return titled_table(read_workbook(data, options, notes), options, notes), "a workbook"
    if options.sheet is not None:
        raise InputError("only a workbook has sheets", "Leave out --sheet.", file=notes.file)
    text = decode(data, notes.file, options.encoding, tell=notes.messages.append)
    if not normalise(text[:_HEAD]) and not text[_HEAD:].strip():
        raise InputError("the file is empty", "Write a sentence, a tab and its translation.", file=notes.file)
    format = format or (None if options.separator else _tagged_format(text[:_HEAD], notes.file))
    if format in _TAGGED:
        table = import_module(f"{__name__}.{format}").read(text, options, notes)
        if not table.rows:
            raise no_pairs(notes)
        return table, _TAGGED[format]
    lines = bounded_lines(text, notes.file)
    separator = find_separator(lines, options, notes.file)
    rows = read_rows(lines, separator, notes, is_from_windows=b"\r" in data[:_HEAD])
    if all(len(row.cells) < 2 for row in rows):
        remedy = "Put a tab before each translation, give a second file with them, or pass --separator."
        raise InputError(
            "no line has two columns", remedy, file=notes.file, line=rows[0].line if rows else None
        )
    name = {"\t": "TSV", ",": "CSV"}.get(separator, f"text separated by '{separator}'")
    return titled_table(rows, options, notes), name


def _tagged_format(head: str, file: str) -> str | None:
    if _XML_START.match(head) and not (suffix_of(file) in SEPARATORS and head.lstrip()[:5] != "<?xml"):
        root = next(filter(None, _XML_ROOT.findall(head)), "")
        if root not in _XML_ROOTS:
            remedy = "The XML formats are TMX, XLIFF and FLEx's .flextext. Save a spreadsheet as xlsx or ods."
            raise InputError(f"this is XML of another kind (<{root}>)", remedy, file=file)
        return _XML_ROOTS[root]
    lines = head.split("\n")[:20]
    is_grid = suffix_of(file) in SEPARATORS and all("\t" in line.strip() for line in lines if line.strip())
    found = next((format for format, start in _STARTS.items() if start.match(head) and not is_grid), None)
    return found or (None if "\t" in lines[0].strip() else _SUFFIXES.get(suffix_of(file)))
