"""Reads gettext catalogues (PO files) as sentence pairs."""

import contextlib
import gettext
import re
from collections.abc import Iterator, Sequence

from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.corpus.formats.po_syntax import Entry, read_entries
from metla_jax.corpus.tables.languages import usual_tag
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes, Record, Role, Side, Table, table_of

_CREDITS = "translator-credits", "translator_credits", "Your names", "Your emails"
_KDE_CONTEXT = re.compile(r"\A_:.*\n")  # Before msgctxt existed, KDE began the msgid with the context.


def read(text: str, options: Options, notes: Notes) -> Table:
    """Returns a row for each finished message, and a second for its plural."""
    entries = list(read_entries(bounded_lines(text, notes.file), notes))
    return table_of(_records(entries, options.encoding, notes), notes.file)


def _records(entries: Sequence[Entry], encoding: str | None, notes: Notes) -> Iterator[Record]:
    header = next(filter(_header_fields, entries), None)
    fields = _header_fields(header) if header else {}
    source = Side("msgid", Role.SOURCE, usual_tag(fields.get("X-Source-Language", "")), aliases=("source",))
    target = Side("msgstr", Role.TARGET, usual_tag(fields.get("Language", "")), aliases=("target",))
    singular, charset = _singular_form(fields.get("Plural-Forms", "")), _charset(fields, encoding)
    for entry in entries:
        if stated := _header_fields(entry):
            charset = _charset(stated, encoding)  # Catalogues that were joined may differ in it.
            if entry is not header:
                notes.skip(entry.texts["msgid"].line, "it is a second header")
            continue
        line = entry.texts["msgid"].line
        if entry.is_fuzzy:
            notes.skip(line, "it is marked fuzzy")
            continue
        message = _KDE_CONTEXT.sub("", entry.texts["msgid"].decoded(charset, notes.file))
        if message in _CREDITS:
            notes.skip(line, "it names the translators")
        elif not entry.forms:
            yield line, {source: [message], target: [entry.texts["msgstr"].decoded(charset, notes.file)]}
        else:
            forms = {number: form.decoded(charset, notes.file) for number, form in entry.forms.items()}
            plurals = [forms[number] for number in sorted(forms) if number != singular] or [forms[singular]]
            yield line, {source: [message], target: [forms.get(singular, "")]}
            yield line, {source: [entry.texts["msgid_plural"].decoded(charset, notes.file)], target: plurals}


def _header_fields(entry: Entry) -> dict[str, str]:
    """Returns the fields of a header, which has an empty msgid and no context. Other entries have none."""
    if any(entry.texts["msgid"].pieces) or entry.texts.keys() != {"msgid", "msgstr"}:
        return {}
    text = "".join(entry.texts["msgstr"].pieces).encode(errors="replace").decode()  # No charset is known yet.
    return dict(re.findall(r"^([\w-]+):[ \t]*(.*)", text, re.M))


def _charset(fields: dict[str, str], encoding: str | None) -> str:
    """Returns the encoding of escaped bytes: the user's or the header's if it extends ASCII, else UTF-8."""
    declared = re.findall(r"(?i)charset=\s*([\w.-]+)", fields.get("Content-Type", ""))
    for charset in filter(None, (encoding, *declared)):
        with contextlib.suppress(LookupError, ValueError):  # A template has the word CHARSET there.
            if b"text".decode(charset) == "text" and "ascii" not in charset.lower():
                return charset
    return "utf-8"


def _singular_form(rule: str) -> int:
    """Returns the number of the form for one. It is not always 0: in Arabic, that form is for zero."""
    try:
        return int(gettext.c2py(rule.partition("plural=")[2].partition(";")[0])(1))
    except (ValueError, ArithmeticError, SyntaxError):
        return 0
