"""Defines the database of an elicitation project, and reads its answers as sentence pairs."""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from urllib.parse import quote

from metla_jax.corpus.files.opening import PathLike
from metla_jax.corpus.tables.table import Notes, Role, Side, Table, rows_of
from metla_jax.errors import InputError, counted

PROJECT_FILE = "project.sqlite"
SCHEMA_VERSION = 1
APPLICATION_ID = 0x4D544C41  # MTLA

# Answers are only ever added. A question's newest one counts, and the earlier ones stay as its history.
SCHEMA = f"""
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE questions (
    id INTEGER PRIMARY KEY,
    text TEXT NOT NULL,
    context TEXT NOT NULL,
    words TEXT NOT NULL,  -- JSON: the words that links count
    is_listed INTEGER NOT NULL,  -- on the user's own list
    UNIQUE (text, context)
);
CREATE TABLE answers (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    question INTEGER NOT NULL REFERENCES questions,
    saved_at TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ', 'now')),
    translations TEXT NOT NULL,  -- JSON: text, words and links of each; none if it was skipped
    rejected TEXT NOT NULL  -- JSON: the translations that were corrected
);
CREATE INDEX answers_by_question ON answers (question, id);
CREATE VIEW current AS
    SELECT answers.id, question, text, context, translations, rejected
    FROM answers JOIN questions ON questions.id = question
    WHERE answers.id = (SELECT max(id) FROM answers AS later WHERE later.question = answers.question);
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {SCHEMA_VERSION};
"""
_PATIENCE = 30  # Seconds to wait for another process's transaction.


def database_of(path: PathLike) -> Path | None:
    """Returns the database if the path is a project's folder or its file, and else None."""
    file = Path(path) if Path(path).suffix == Path(PROJECT_FILE).suffix else Path(path, PROJECT_FILE)
    # Unlike `Path.is_file`, this raises nothing for a name that is too long, or in a closed folder.
    return file if os.path.isfile(file) else None  # noqa: PTH113


@contextmanager
def reporting(file: Path) -> Iterator[None]:
    """Turns the errors of a locked, unwritable or damaged database into `InputError`."""
    try:
        yield
    except sqlite3.OperationalError as error:
        remedy = "Check that the disk has room, that you may write there, and that no program holds the file."
        raise InputError(f"the project cannot be used ({error})", remedy, file=file) from None
    except (sqlite3.Error, json.JSONDecodeError, KeyError, TypeError) as error:
        raise InputError(f"the project is damaged ({error})", "Restore it from a copy.", file=file) from None


def sqlite_address(file: PurePath) -> str:
    """Returns the URI with which SQLite opens a file to read and write, but never creates it.

    `Path.as_uri` would make the server of a Windows share the URI's host, which SQLite refuses. With even its
    slashes escaped, the path reaches the system just as it is, whatever kind it is.
    """
    return f"file:{quote(os.fsencode(file), safe='')}?mode=rw"


def connect(file: Path) -> sqlite3.Connection:
    """Connects to a project that exists, and checks that this release reads its schema."""
    with reporting(file):
        address = sqlite_address(file.resolve())
        connection = sqlite3.connect(
            address, _PATIENCE, uri=True, isolation_level=None, check_same_thread=False
        )
        try:
            owner, version = (
                connection.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("application_id", "user_version")
            )
            if owner != APPLICATION_ID:
                raise InputError(
                    "this is not an elicitation project", "Name a folder that 'metla elicit' made.", file=file
                )
            if version > SCHEMA_VERSION:
                cause = f"this project is format {version}, and this release reads up to {SCHEMA_VERSION}"
                raise InputError(cause, "Upgrade metla-jax.", file=file)
        except BaseException:
            connection.close()
            raise
        return connection


def read_project(file: Path, notes: Notes) -> Table:
    """Returns a row for each translation, with the question's number as its line."""
    with closing(connect(file)) as connection, reporting(file):
        rows = connection.execute(
            "SELECT question, text, translations FROM current ORDER BY question"
        ).fetchall()
        answers = [
            (number, text, [answer["text"] for answer in json.loads(stored)]) for number, text, stored in rows
        ]
    if skipped := sum(not translations for _, _, translations in answers):
        notes.skipped += skipped
        notes.add(f"the speaker skipped {counted(skipped, 'sentence')}")
    if len(answers) == skipped:
        raise InputError(
            "no sentence has been translated yet", "Answer some with 'metla elicit'.", file=notes.file
        )
    pairs = ((number, [text, target]) for number, text, translations in answers for target in translations)
    return Table(
        [Side("question", Role.SOURCE), Side("translation", Role.TARGET)], rows_of(pairs, notes.file)
    )
