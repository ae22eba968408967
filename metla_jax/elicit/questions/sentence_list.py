"""A user's list of sentences to be translated is read here."""

from pathlib import Path

from metla_jax.corpus.files.decoding import decode
from metla_jax.corpus.files.limits import MOST_COLUMNS
from metla_jax.corpus.files.opening import read_input
from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.corpus.formats.delimited import read_rows
from metla_jax.corpus.formats.workbook import is_workbook, read_workbook
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes
from metla_jax.elicit.answers import Question
from metla_jax.elicit.web.messages import MOST_LETTERS, MOST_WORDS, RequestError, read_question
from metla_jax.errors import InputError

_TITLES = {"sentence", "sentences", "text", "source", "english", "spanish", "oración", "frase", "español"}
_CONTEXTS = {"context", "contexto"}
_REASONS = {
    "too_long": f"it has over {MOST_WORDS} words or {MOST_LETTERS:,} characters",
    "control_character": "it has a control character",
    "no_words": "it has no word",
}


def read_list(path: Path, encoding: str | None, notes: Notes) -> list[Question]:
    """Reads a sentence from each line, or from a sheet's first column. A second column is its context."""
    data = read_input(path)
    if is_workbook(data):
        rows = read_workbook(data, Options(), notes)
    else:
        lines = bounded_lines(decode(data, notes.file, encoding, tell=notes.messages.append), notes.file)
        rows = read_rows(lines, _separator(path, lines), notes, b"\r" in data)
    titles = [cell.lower() for cell in rows[0].cells] if rows else []
    text, context = 0, 1
    if named := [at for at, title in enumerate(titles) if title in _TITLES]:
        notes.add("taken for a header", rows.pop(0).line)
        text, context = (
            named[0],
            next((at for at, title in enumerate(titles) if title in _CONTEXTS), MOST_COLUMNS),
        )
    questions: dict[Question, None] = {}
    for row in rows:
        try:
            questions[read_question({"question": {"text": row.cell(text), "context": row.cell(context)}})] = (
                None
            )
        except RequestError as error:
            notes.skip(row.line, _REASONS[error.args[0]])
    if not questions:
        raise InputError("there are no sentences", "Write one on each line.", file=notes.file)
    if line := next((row.line for row in rows if row.cell(context)), None):
        notes.add(f"column {context + 1}, here and below, is shown to the speaker as context", line)
    return list(questions)


def _separator(path: Path, lines: list[str]) -> str:
    """Sentences have commas and semicolons of their own, so only a .csv file is cut at them."""
    if path.suffix.lower() != ".csv":
        return "\t"
    return next((sign for sign in "\t;" if lines and sign in lines[0]), ",")
