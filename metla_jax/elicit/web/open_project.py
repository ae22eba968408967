"""The page's requests are carried out here, on an open project."""

import hashlib
import threading
from itertools import islice

from metla_jax.elicit.answers import Answer, Question, words_of
from metla_jax.elicit.interview import Interview
from metla_jax.elicit.lesson import is_same
from metla_jax.elicit.storage.learned_files import DISPUTES, DOUBTS, Learned
from metla_jax.elicit.storage.project import Project, Saved
from metla_jax.elicit.web.background import Job
from metla_jax.elicit.web.messages import Json, shown_answer, shown_findings
from metla_jax.rules.translator import Translator, load_text_rules
from metla_jax.text.tokens import fold

_PAGE = 20  # Of earlier answers.


class OpenProject:
    """It keeps a project's answers, interview and background jobs, for all the server's threads."""

    def __init__(self, project: Project) -> None:
        self._project, self._learned, self._lock = project, Learned(project.folder), threading.RLock()
        self._saved = {
            saved.answer.question: saved
            for saved in sorted(project.answers(), key=lambda saved: saved.revision)
        }
        answers = (saved.answer for saved in self._saved.values())
        self._interview = Interview(project.questionnaire(), answers, project.listed())
        # A tab may outlive its server, and find another project's on the same port.
        self.id = hashlib.sha256(bytes(project.file.resolve())).hexdigest()[:16]
        self._ranking: list[Question] = []
        self._translator: tuple[object, Translator] | None = None
        self._jobs: list[Job] = []
        self._read_rankings()

    def start_learning(self, with_search: bool) -> None:
        """Starts the job that learns patterns, and if asked the search for a model, which needs JAX."""

        def after_search() -> None:
            self._read_rankings()
            patterns.wake()

        patterns = Job("patterns", self._project.file, self._read_rankings)
        self._jobs = [patterns]
        if with_search:
            self._jobs.append(Job("search", self._project.file, after_search))
        for job in self._jobs if self._saved else ():
            job.wake()

    def close(self) -> None:
        for job in self._jobs:
            job.stop()
        with self._lock:
            self._project.close()

    def state(self) -> Json:
        """Returns the next question, and all that the page's panels show."""
        with self._lock:
            stage, question = self._interview.next(self._ranking)
            is_busy, has_failed = (
                any(job.is_busy for job in self._jobs),
                any(job.has_failed for job in self._jobs),
            )
            return {
                "id": self.id,
                "project": self._project.folder.resolve().name,
                "language": self._project.language,
                "stage": stage,
                "next": question and self.answer_to(question),
                "progress": self._interview.progress()._asdict(),
                "findings": shown_findings(self._interview),
                "learning": "failed" if has_failed else "busy" if is_busy else "idle",
            }

    def answer_to(self, question: Question) -> Json:
        """Returns the stored answer to a question, or an empty one."""
        return self.shown(self._saved.get(question) or Saved(0, Answer(question, ())))

    def shown(self, saved: Saved) -> Json:
        """Returns an answer for the page, with its words spelt in the speaker's letters."""
        return shown_answer(saved, self._interview.letters)

    def save(self, answer: Answer, seen: int) -> None:
        """Stores an answer, if `seen` is still its question's revision, and wakes the jobs.

        A first translation that is replaced counts as corrected, and so as a negative example.
        """
        with self._lock:
            rejected = list(answer.rejected)
            if earlier := self._saved.get(answer.question):
                rejected[:0] = (
                    *earlier.answer.rejected,
                    *(translation.text for translation in earlier.answer.translations[:1]),
                )
            wrong = (
                text
                for text in rejected
                if not any(is_same(text, said.text, self._interview.letters) for said in answer.translations)
            )
            answer = answer._replace(rejected=tuple(dict.fromkeys(wrong)) if answer.translations else ())
            saved = self._project.save(answer, seen)
            self._saved.pop(answer.question, None)
            self._saved[answer.question] = saved
            self._interview.record(answer)
        for job in self._jobs:
            job.wake()

    def history(self, search: str, skipped: int) -> Json:
        """Returns a page of the answers that contain the search text, the newest first."""
        with self._lock:
            everything = list(self._saved.values())
        wanted = fold(search)
        found = (
            saved
            for saved in reversed(everything)
            if any(wanted in fold(text) for text in _texts(saved.answer))
        )
        page = list(islice(found, skipped, skipped + _PAGE + 1))
        return {"answers": list(map(self.shown, page[:_PAGE])), "has_more": len(page) > _PAGE}

    def linked(self, question: Question, text: str) -> Json:
        """Returns a translation's words, and the links that are suggested for them."""
        with self._lock:
            words = words_of(text, self._interview.letters)
            return {"words": words, "links": self._interview.linker.suggest(question, words) if words else ()}

    def translate(self, text: str) -> Json:
        """Translates with the latest rules, and adds the answer that a correction would replace."""
        known = self._interview.questionnaire.question_for(text)
        said: Json = {"answer": self.answer_to(known or Question(text)), "translation": None, "unknown": []}
        if self._learned.grammar.exists():
            status = self._learned.grammar.stat()
            version = status.st_mtime_ns, status.st_ino, status.st_size
            if not self._translator or self._translator[0] != version:
                self._translator = version, load_text_rules(self._learned.grammar)
            translator = self._translator[1]
            said |= {
                "translation": translator.translate(text),
                "unknown": list(translator.unknown_words(text)),
            }
        return said

    def _read_rankings(self) -> None:
        disputed = list(self._learned.ranking(DISPUTES))
        self._ranking = [
            *(question for question in disputed if question in self._interview.listed),
            *self._learned.ranking(DOUBTS),
        ]


def _texts(answer: Answer) -> list[str]:
    return [answer.question.text, *(translation.text for translation in answer.translations)]
