"""The interview decides which question comes next."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from metla_jax.elicit.answers import Answer, Question, target_letters
from metla_jax.elicit.features.detection import Finding, Verdict, detect
from metla_jax.elicit.links.owners import Aligned, align
from metla_jax.elicit.links.suggestions import Linker
from metla_jax.elicit.questions.questionnaire import STAGES, Questionnaire

LISTED, WORDS, TESTS, CHOICE, DONE = "own", STAGES[0], "tests", "choice", "done"


class Progress(NamedTuple):
    """These are the counts that the page shows of how far the interview has come."""

    answered: int
    skipped: int
    left: int
    pruned: int  # Sentences that earlier answers have made needless.
    settled: int  # Tests.
    tests: int


class Interview:
    """It asks the user's list, if there is one, then basic words, the tests, and what is most in doubt."""

    def __init__(
        self, questionnaire: Questionnaire, answers: Iterable[Answer] = (), listed: Iterable[Question] = ()
    ) -> None:
        self.questionnaire, self.listed = questionnaire, dict.fromkeys(listed)
        self.answers = {answer.question: answer for answer in answers}
        self._respell(target_letters(self.answers.values()))
        tests = questionnaire.diagnostics.tests
        self._tested = {
            questionnaire.sentences[id].question: id for t in tests for trial in t.trials for id in trial
        }

    def record(self, answer: Answer) -> None:
        """Takes in an answer, in place of any earlier one to its question."""
        if earlier := self.answers.get(answer.question):
            self.linker.count(earlier, -1)
        self.answers[answer.question] = answer = answer.with_letters(self.letters)
        self.linker.count(answer)
        if (letters := target_letters(self.answers.values())) != self.letters:
            self._respell(letters)
        elif answer.question in self._tested:
            vars(self).pop("findings", None)

    def _respell(self, letters: str) -> None:
        """Reads all the answers with these signs as letters."""
        self.letters = letters
        self.answers = {question: answer.with_letters(letters) for question, answer in self.answers.items()}
        self.linker = Linker(self.questionnaire, self.answers.values())
        vars(self).pop("findings", None)

    @cached_property
    def findings(self) -> dict[str, Finding]:
        """Returns what each test has found so far, by the test's name."""
        given = {
            id: self.answers[question] for question, id in self._tested.items() if question in self.answers
        }
        linked = {
            id: (tree, translations[0].words, self.linker.links(question, translations[0]))
            for id, (question, translations, _) in given.items()
            if translations and (tree := self.questionnaire.tree(question))
        }
        answered: dict[str, Aligned | None] = dict.fromkeys(given)
        answered |= {
            id: aligned
            for id, aligned in zip(linked, align(linked.values()), strict=True)
            if aligned.is_complete
        }
        return detect(self.questionnaire.diagnostics.tests, answered)

    @property
    def idle_values(self) -> set[tuple[str, str]]:
        """Returns the (feature, value) pairs that the tests have shown to make no difference."""
        return {
            pair
            for finding in self.findings.values()
            if finding.is_absent
            for pair in finding.test.about.items()
        }

    @property
    def pruned(self) -> set[Question]:
        """Returns the questions that only an implied test needs, or that turn on an absent distinction."""
        findings, sentences = self.findings.values(), self.questionnaire.sentences
        implied, run = (
            {
                id
                for finding in findings
                if (finding.verdict is Verdict.IMPLIED) == is_implied
                for t in finding.test.trials
                for id in t
            }
            for is_implied in (True, False)
        )
        skips = [
            finding.test.skips.items() for finding in findings if finding.is_absent and finding.test.skips
        ]
        wanted = {id for finding in findings for id in finding.wanted}
        ids = implied - run | {
            id for id, sentence in sentences.items() if any(s <= sentence.features.items() for s in skips)
        }
        return {sentences[id].question for id in ids - wanted} - self.answers.keys()

    def waiting(self) -> list[Question]:
        """Lists the open questions: of the user's list while any is left, then of the questionnaire."""
        listed = [question for question in self.listed if question not in self.answers]
        pruned = set() if listed else self.pruned
        return listed or [q for q in self.questionnaire.asked_as if q not in self.answers and q not in pruned]

    def next(self, ranking: Sequence[Question] = ()) -> tuple[str, Question | None]:
        """Returns the stage and the question to ask. `ranking` has the sentences most in doubt first."""
        waiting = self.waiting()
        if not waiting:
            return DONE, None
        if waiting[0] not in self.listed and (planned := next(self._planned(), None)):
            return planned
        still = set(waiting)
        question = next((ranked for ranked in ranking if ranked in still), waiting[0])
        return LISTED if question in self.listed else CHOICE, question

    def progress(self) -> Progress:
        answered, pruned = sum(bool(answer.translations) for answer in self.answers.values()), self.pruned
        left = len((self.listed.keys() | self.questionnaire.asked_as.keys()) - self.answers.keys() - pruned)
        settled = sum(
            finding.verdict is Verdict.YES or finding.is_absent for finding in self.findings.values()
        )
        skipped = len(self.answers) - answered
        return Progress(answered, skipped, left, len(pruned), settled, len(self.findings))

    def _planned(self) -> Iterator[tuple[str, Question]]:
        sentences = self.questionnaire.sentences
        yield from (
            (WORDS, s.question)
            for s in sentences.values()
            if s.stage == WORDS and s.question not in self.answers
        )
        yield from (
            (TESTS, sentences[id].question) for finding in self.findings.values() for id in finding.wanted
        )
