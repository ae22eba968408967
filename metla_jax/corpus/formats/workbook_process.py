"""Reads a workbook from standard input, and prints its sheets as JSON. It is run as a program.

Calamine allocates the whole rectangle around a sheet's cells, and aborts its process if that fails. One stray
cell far from the table asks for gigabytes, so it gets a process of its own, with a limit on memory.
"""

import contextlib
import datetime
import io
import json
import sys
from typing import Any


def _text(value: object) -> str:
    """Writes a value as the spreadsheet shows it: 7, and not 7.0."""
    if isinstance(value, bool):
        return str(value).upper()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _sheets(data: bytes) -> list[dict[str, Any]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
    for about in (sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet):
        rows, dates = [], []
        for line, values in enumerate(book.get_sheet_by_name(about.name).to_python(skip_empty_area=False), 1):
            if values.count("") < len(values):
                rows.append((line, list(map(_text, values))))
                dates += [line] * any(isinstance(value, datetime.date | datetime.time) for value in values)
        is_visible = about.visible == SheetVisibleEnum.Visible
        sheets.append({"name": about.name, "is_visible": is_visible, "rows": rows, "dates": dates})
    return sheets


if __name__ == "__main__":
    memory, sys.path[:] = int(sys.argv[1]), sys.argv[2:]
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has such limits.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    sys.stdout.write(json.dumps(_sheets(sys.stdin.buffer.read())))
