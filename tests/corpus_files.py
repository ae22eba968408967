"""Writes pairs in each format, and saves text again as people do."""

import csv
import gzip
import io
import json
import unicodedata
from xml.sax.saxutils import escape

import openpyxl
from odf import opendocument, table, text

TITLES = ("English", "French")


def tsv(pairs):
    return "".join(f"{source}\t{target}\n" for source, target in pairs)


def delimited(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, lineterminator="\n", **dialect).writerows(rows)
    return out.getvalue()


def pipes(pairs):
    return "".join(f"{source} ||| {target}\n" for source, target in pairs)


def json_lines(records):
    return "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in records)


def tmx_of(units, source="en"):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE tmx SYSTEM "tmx14.dtd">\n'
        f'<tmx version="1.4"><header srclang="{source}"/><body>\n'
        + "".join(
            "<tu>"
            + "".join(f'<tuv xml:lang="{tag}"><seg>{segment}</seg></tuv>' for tag, segment in unit)
            + "</tu>\n"
            for unit in units
        )
        + "</body></tmx>\n"
    )


def xliff1_of(body):
    return (
        '<?xml version="1.0"?>\n<xliff xmlns="urn:oasis:names:tc:xliff:document:1.2" version="1.2">\n'
        f'<file source-language="en" target-language="fr" original="a"><body>\n{body}</body></file></xliff>\n'
    )


def xliff2_of(body):
    return (
        '<xliff xmlns="urn:oasis:names:tc:xliff:document:2.0" version="2.0" srcLang="en" trgLang="fr">\n'
        f'<file id="f">\n{body}</file></xliff>\n'
    )


def po_of(entries, fields="Language: fr\\n"):
    return f'msgid ""\nmsgstr ""\n"Content-Type: text/plain; charset=UTF-8\\n"\n"{fields}"\n\n{entries}'


def flextext_of(phrases):
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n<document version="2"><interlinear-text>\n'
        '<item type="title" lang="en">A title</item><paragraphs><paragraph><phrases>\n'
        f"{phrases}</phrases></paragraph></paragraphs></interlinear-text></document>\n"
    )


def xlsx_of(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for line, row in enumerate(rows, start=1):
            for column, value in enumerate(row, start=1):
                cell = sheet.cell(line, column, value)
                cell.data_type = "s" if isinstance(value, str) else cell.data_type
    book.save(out)
    return out.getvalue()


def ods_of(rows):
    book, sheet, out = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Pairs"), io.BytesIO()
    for row in rows:
        sheet.addElement(cells := table.TableRow())
        for value in row:
            cells.addElement(cell := table.TableCell(valuetype="string"))
            cell.addElement(text.P(text=value))
    book.spreadsheet.addElement(sheet)
    book.write(out)
    return out.getvalue()


def _each(template, pairs, quote=escape):
    return "".join(template.format(*map(quote, pair), n=n) for n, pair in enumerate(pairs))


def _c_string(content):
    return content.replace("\\", "\\\\").replace('"', '\\"')


_SIDES = "<source>{}</source><target>{}</target>"
_PHRASE = '<phrase><item type="txt" lang="en">{}</item><item type="gls" lang="fr">{}</item></phrase>\n'

GRIDS = {
    "a.tsv": lambda rows: delimited(rows, delimiter="\t", quoting=csv.QUOTE_NONE, quotechar=None),
    "a.csv": delimited,
    "semicolons.csv": lambda rows: delimited(rows, delimiter=";"),
    "quoted.csv": lambda rows: delimited(rows, quoting=csv.QUOTE_ALL),
    "quoted.tsv": lambda rows: delimited(rows, delimiter="\t", quoting=csv.QUOTE_ALL),
    "a.xlsx": lambda rows: xlsx_of(Pairs=rows),
    "a.ods": ods_of,
}
WRITERS = {
    **{name: lambda pairs, write=write: write([TITLES, *pairs]) for name, write in GRIDS.items()},
    "pipes.txt": pipes,
    "a.jsonl": lambda pairs: json_lines({"source": source, "target": target} for source, target in pairs),
    "hub.json": lambda pairs: json_lines({"id": "7", "translation": {"en": a, "fr": b}} for a, b in pairs),
    "list.json": lambda pairs: json.dumps([{"en": a, "fr": b} for a, b in pairs], indent=2),
    "a.tmx": lambda pairs: tmx_of([("fr", escape(b)), ("en", escape(a))] for a, b in pairs),
    "one.xlf": lambda pairs: xliff1_of(_each(f'<trans-unit id="{{n}}">{_SIDES}</trans-unit>\n', pairs)),
    "two.xlf": lambda pairs: xliff2_of(
        _each(f'<unit id="{{n}}"><segment>{_SIDES}</segment></unit>\n', pairs)
    ),
    "a.po": lambda pairs: po_of(_each('#: a.py:{n}\nmsgid "{}"\nmsgstr "{}"\n\n', pairs, _c_string)),
    "a.flextext": lambda pairs: flextext_of(_each(_PHRASE, pairs)),
    "toolbox.txt": lambda pairs: (
        "\\_sh v3.0 400 Text\n\n" + _each("\\ref {n}\n\\tx {}\n\\ft {}\n\n", pairs, str)
    ),
}

# From a file's text to its bytes.
SAVINGS = {
    **{
        name: lambda content, name=name: content.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")
    },
    **{
        name: lambda content, name=name: content.encode(name)
        for name in ("utf-16-le", "utf-16-be", "mac-roman")
    },
    "CRLF": lambda content: content.replace("\n", "\r\n").encode(),
    "CR": lambda content: content.replace("\n", "\r").encode(),
    "CR CRLF": lambda content: content.replace("\n", "\r\r\n").encode(),
    "mixed ends": lambda content: content.replace("\n", "\r\n", 2).encode(),
    "no last end": lambda content: content.rstrip("\n").encode(),
    "trailing spaces": lambda content: content.replace("\n", " \n").encode(),
    "NFD": lambda content: unicodedata.normalize("NFD", content).encode(),
    "invisible": lambda content: (
        content.replace("the ", "the\u00a0\u200b").replace("chat", "\u200dch\u2060at").encode()
    ),
    "no-break spaces": lambda content: (
        content.replace(" xml:", "\u00a0xml:").replace('d "', 'd\u00a0"').encode()
    ),
    "gzip": lambda content: gzip.compress(content.encode()),
    "gzip UTF-16": lambda content: gzip.compress(content.replace("\n", "\r\n").encode("utf-16")),
}
