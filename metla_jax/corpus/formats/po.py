"""Gettext catalogues."""

import gettext
import re
from collections.abc import Iterator, Sequence
from typing import Any

from translate.storage import pypo

from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.corpus.tables.languages import usual_tag
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes, Record, Role, Side, Table, table_of
from metla_jax.errors import InputError

# The parser decodes by the first entry, and the text is UTF-8 by now whatever its own header says.
_OWN_HEADER = ['msgid ""', 'msgstr ""']
_CREDITS = "translator-credits", "translator_credits", "Your names", "Your emails"
_KEYWORD = re.compile(r"^(msg[\w\[\]]+)[\s\u200b]+")
_CURLY = re.compile(r'^(msg[\w\[\]]+ )?["“”](.*)["“”]$')


def read(text: str, options: Options, notes: Notes) -> Table:
    lines = [_tidied(line) for line in bounded_lines(text, notes.file)]
    try:
        units = pypo.pofile("\n".join([*_OWN_HEADER, *lines, "", ""]).encode()).units[1:]
    except (ValueError, LookupError, AttributeError) as error:  # The last, for a plural without its forms.
        number = re.search(r" on line (\d+)", str(error))
        line = min(max(int(number[1]) - len(_OWN_HEADER), 1), len(lines)) if number else None
        remedy = 'Each entry has a line msgid "…" and a line msgstr "…".'
        raise InputError("this breaks the rules of a PO file", remedy, file=notes.file, line=line) from None
    return table_of(_records(units, lines, notes), notes.file)


def _tidied(line: str) -> str:
    """Undoes what editors do, and the parser refuses."""
    line = _KEYWORD.sub(r"\1 ", line.replace("\r", " ").strip().strip("\ufeff\u200b"))
    if line.startswith(("#|", "#~|")):  # An earlier source, which is of no use here.
        return "#"
    return _CURLY.sub(r'\1"\2"', line)


def _records(units: Sequence[Any], lines: Sequence[str], notes: Notes) -> Iterator[Record]:
    header = next((str(unit.target) for unit in units if unit.isheader()), "")
    fields = dict(re.findall(r"^([\w-]+):[ \t]*(.*)", header, re.M))
    source = Side("msgid", Role.SOURCE, usual_tag(fields.get("X-Source-Language", "")), aliases=("source",))
    target = Side("msgstr", Role.TARGET, usual_tag(fields.get("Language", "")), aliases=("target",))
    singular = _singular_form(fields.get("Plural-Forms", ""))
    for unit in units:
        line = unit.line_number - len(_OWN_HEADER)
        if not (unit.msgid and unit.source):
            continue
        while not unit.isobsolete() and not lines[line - 1].startswith("msgid"):
            line += 1
        if unit.isobsolete() or unit.isfuzzy():
            notes.skip(line, f"it is {'obsolete' if unit.isobsolete() else 'marked fuzzy'}")
        elif str(unit.source) in _CREDITS:
            notes.skip(line, "it names the translators")
        elif not unit.hasplural():
            yield line, {source: [str(unit.source)], target: [str(unit.target)]}
        else:
            (one, many), forms = map(str, unit.source.strings[:2]), list(map(str, unit.target.strings))
            plurals = [form for number, form in enumerate(forms) if number != singular] or forms
            yield line, {source: [one], target: forms[singular : singular + 1]}
            yield line, {source: [many], target: plurals}


def _singular_form(rule: str) -> int:
    """It is not always the first: in Arabic that one is for zero."""
    try:
        return int(gettext.c2py(rule.partition("plural=")[2].partition(";")[0])(1))
    except (ValueError, ArithmeticError, SyntaxError):
        return 0
