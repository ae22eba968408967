"""Reads spreadsheets: xlsx, ods, and the older xls."""

import io
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

from metla_jax.corpus.files import limits
from metla_jax.corpus.tables.header import header_index
from metla_jax.corpus.tables.options import Options, is_name
from metla_jax.corpus.tables.table import Notes, Row, rows_of
from metla_jax.errors import InputError, suggest
from metla_jax.text.normalising import normalise

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAVE_AGAIN = "Open it in a spreadsheet program, and save it again as xlsx, ods or CSV, without a password."


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes, options: Options, notes: Notes) -> list[Row]:
    """Returns the rows of the sheet that is asked for, or else of the only one that holds pairs."""
    sheets = _sheets(data, notes.file)
    rows = {sheet["name"]: rows_of(sheet["rows"], notes.file) for sheet in sheets}
    if options.sheet is None:
        name = _only_sheet(
            {s["name"]: rows[s["name"]] for s in sheets if s["is_visible"]}, options, notes.file
        )
    else:
        name = _named_sheet(list(rows), options.sheet, notes.file)
    if not rows[name]:
        raise InputError(f"the sheet '{name}' is empty", "Choose another with --sheet.", file=notes.file)
    if sum(map(bool, rows.values())) > 1:
        notes.add(f"only the sheet '{name}' is read (--sheet chooses another)")
    for line in next(sheet["dates"] for sheet in sheets if sheet["name"] == name)[:1]:
        notes.add("a cell holds a date or a time, and is read in the form 2001-12-31", line)
    return rows[name]


def _only_sheet(sheets: dict[str, list[Row]], options: Options, file: str) -> str:
    filled = [name for name, rows in sheets.items() if rows]
    if not filled:
        raise InputError(
            "the file is empty", "Put sentences in one column, and translations in the next.", file=file
        )
    wide = [name for name in filled if any(len(row.cells) > 1 for row in sheets[name])] or filled[:1]
    titled = [name for name in wide if header_index(sheets[name], Options()) is not None]
    # A sheet without titles is passed over only if it is short, like a page of notes.
    short = min([10, *(len(sheets[name]) - 2 for name in titled)])
    names = [name for name in wide if name in titled or len(sheets[name]) > short] if titled else wide
    wanted = {name.casefold() for name in options.names}
    names = [
        n for n in names if any(wanted <= set(map(str.casefold, row.cells)) for row in sheets[n][:10])
    ] or names
    if len(names) > 1:
        choices = ", ".join(f"'{name}'" for name in names)
        raise InputError(
            "several sheets could hold the pairs", f"Choose one with --sheet: {choices}.", file=file
        )
    return names[0]


def _named_sheet(names: list[str], sheet: str | int, file: str) -> str:
    for name in names:
        if isinstance(sheet, str) and normalise(name).casefold() == normalise(sheet).casefold():
            return name
    if not is_name(sheet) and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(f"there is no sheet '{sheet}'", suggest(str(sheet), names), file=file)


def _sheets(data: bytes, file: str) -> list[dict]:
    if data.startswith(_ZIP):
        _check_archive(data, file)
    program = str(Path(__file__).with_name("workbook_process.py"))
    try:
        done = subprocess.run(
            [sys.executable, "-P", program, str(limits.WORKBOOK_MEMORY), *sys.path],
            input=data,
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise limits.past_limit("reading this workbook", limits.WORKBOOK_SECONDS, "seconds", file) from None
    if done.returncode == 0:
        return json.loads(done.stdout)
    said = done.stderr.decode(errors="replace").strip()
    if re.search("(?i)memory|capacity overflow|cell limit", said) or done.returncode < 0:
        cause = f"this workbook needs more than the limit of {limits.WORKBOOK_MEMORY >> 30} GiB of memory"
        raise InputError(cause, "Delete any cells far from the table, or save the sheet as CSV.", file=file)
    cause = f"this is not a workbook that can be read ({said.rpartition(chr(10))[2][:200]})"
    raise InputError(cause, _SAVE_AGAIN, file=file)


def _check_archive(data: bytes, file: str) -> None:
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise InputError(f"this workbook is damaged ({error})", _SAVE_AGAIN, file=file) from None
    limits.check_size(sum(member.file_size for member in members), "the unpacked workbook", file)
    if not any(member.filename.lower().startswith(("xl/", "xl\\", "content.xml")) for member in members):
        remedy = "Unpack an archive first. Copy a document's table into a spreadsheet."
        raise InputError("this is a zip archive or a document, and not a workbook", remedy, file=file)
