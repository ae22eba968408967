"""A project's folder keeps the answers in a database, where nothing overwrites them."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from metla_jax.corpus.formats.project import PROJECT_FILE, SCHEMA, connect, reporting
from metla_jax.elicit.answers import Answer, Question, Translation
from metla_jax.elicit.questions.questionnaire import BUILT_IN, Questionnaire, read_questionnaire

QUESTIONNAIRE_FOLDER = "questionnaire"  # A folder in the project, which takes the place of the built-in one.


class Saved(NamedTuple):
    """This is an answer as it was stored, with its revision."""

    revision: int  # Higher for each later answer, to any question. 0 stands for none.
    answer: Answer


class ConflictError(Exception):
    """The question has an answer that the writer has not seen."""

    def __init__(self, current: Saved) -> None:
        self.current = current


def questionnaire_folder(folder: Path) -> Path:
    """Returns the project's copy of the questionnaire if it has one, or else the built-in one."""
    return folder / QUESTIONNAIRE_FOLDER if (folder / QUESTIONNAIRE_FOLDER).is_dir() else BUILT_IN


def create_project(folder: Path, language: str) -> None:
    """Makes the database, under another name first, so that a kill leaves no half-made project."""
    unfinished = folder / f".{PROJECT_FILE}.part"
    unfinished.unlink(missing_ok=True)
    with reporting(folder / PROJECT_FILE), closing(sqlite3.connect(unfinished)) as connection:
        connection.executescript(SCHEMA)
        connection.execute("INSERT INTO settings VALUES ('language', ?)", [language])
        connection.commit()
    unfinished.rename(folder / PROJECT_FILE)


class Project:
    """It reads and adds to one project's database."""

    def __init__(self, file: Path) -> None:
        self.file, self.folder, self._connection = file, file.parent, connect(file)
        with reporting(file):
            # A rollback journal, unlike a log, leaves every answer in the one file that people copy.
            self._connection.executescript("PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON")
            (self.language,) = self._connection.execute(
                "SELECT value FROM settings WHERE name = 'language'"
            ).fetchone()

    def close(self) -> None:
        self._connection.close()

    def questionnaire(self) -> Questionnaire:
        return read_questionnaire(self.language, questionnaire_folder(self.folder))

    def answers(self) -> list[Saved]:
        """Returns the current answers, in the order in which their questions were first met."""
        return self._current("ORDER BY question")

    def listed(self) -> list[Question]:
        """Returns the sentences of the user's list."""
        with reporting(self.file):
            rows = self._connection.execute("SELECT text, context FROM questions WHERE is_listed ORDER BY id")
            return list(map(Question._make, rows.fetchall()))

    def add_to_list(self, questions: Iterable[Question]) -> None:
        with self._transaction():
            for question in questions:
                self._connection.execute(
                    "UPDATE questions SET is_listed = 1 WHERE id = ?", [self._number(question)]
                )

    def save(self, answer: Answer, seen: int) -> Saved:
        """Stores an answer, which is on disk when this returns.

        `seen` is the question's revision as the writer last saw it. Raises `ConflictError` if that is out of
        date.
        """
        translations = [
            {"text": translation.text, "words": translation.words, "links": translation.links}
            for translation in answer.translations
        ]
        with self._transaction():
            number = self._number(answer.question)
            for current in self._current("WHERE question = ?", number):
                if current.answer == answer:  # As when a request is sent again.
                    return current
                if current.revision != seen:
                    raise ConflictError(current)
            insert = "INSERT INTO answers (question, translations, rejected) VALUES (?, ?, ?)"
            row = self._connection.execute(insert, [number, _json(translations), _json(answer.rejected)])
        return Saved(row.lastrowid or 0, answer)

    def _number(self, question: Question) -> int:
        self._connection.execute(
            "INSERT OR IGNORE INTO questions VALUES (NULL, ?, ?, ?, 0)", [*question, _json(question.words)]
        )
        return self._connection.execute(
            "SELECT id FROM questions WHERE text = ? AND context = ?", question
        ).fetchone()[0]

    def _current(self, clause: str, *values: int) -> list[Saved]:
        with reporting(self.file):
            query = f"SELECT id, text, context, translations, rejected FROM current {clause}"
            return [_saved(*row) for row in self._connection.execute(query, values).fetchall()]

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with reporting(self.file), self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            yield


def _saved(revision: int, text: str, context: str, translations: str, rejected: str) -> Saved:
    said = (
        Translation(stored["text"], tuple(map(tuple, stored["links"]))) for stored in json.loads(translations)
    )
    return Saved(revision, Answer(Question(text, context), tuple(said), tuple(json.loads(rejected))))


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
