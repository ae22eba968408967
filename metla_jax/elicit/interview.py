"""Which question comes next."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from metla_jax.elicit.answers import Answer, Question
from metla_jax.elicit.features.detection import Finding, Verdict, detect
from metla_jax.elicit.links.owners import Aligned, align
from metla_jax.elicit.links.suggestions import Linker
from metla_jax.elicit.questions.questionnaire import STAGES, Questionnaire

OWN, WORDS, TESTS, CHOICE, DONE = "own", STAGES[0], "tests", "choice", "done"


class Progress(NamedTuple):
    answered: int
    skipped: int
    left: int
    pruned: int  # Sentences that earlier answers have made needless.
    settled: int  # Tests.
    tests: int


class Interview:
    """The user's own list, if there is one. Then basic words, the tests, and what is most in doubt."""

    def __init__(
        self, questionnaire: Questionnaire, answers: Iterable[Answer] = (), own: Iterable[Question] = ()
    ) -> None:
        self.questionnaire, self.own = questionnaire, dict.fromkeys(own)
        self.answers = {answer.question: answer for answer in answers}
        self.linker = Linker(questionnaire, self.answers.values())
        tests = questionnaire.diagnostics.tests
        self._tested = {
            questionnaire.sentences[id].question: id for t in tests for trial in t.trials for id in trial
        }

    def record(self, answer: Answer) -> None:
        if earlier := self.answers.get(answer.question):
            self.linker.count(earlier, -1)
        self.answers[answer.question] = answer
        self.linker.count(answer)
        if answer.question in self._tested:
            vars(self).pop("findings", None)

    @cached_property
    def findings(self) -> dict[str, Finding]:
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
            id: own for id, own in zip(linked, align(linked.values()), strict=True) if own.is_complete
        }
        return detect(self.questionnaire.diagnostics.tests, answered)

    @property
    def idle_values(self) -> set[tuple[str, str]]:
        return {pair for own in self.findings.values() if own.is_absent for pair in own.test.about.items()}

    @property
    def pruned(self) -> set[Question]:
        """What only an implied test would ask, and what is about a distinction that the language lacks."""
        findings, sentences = self.findings.values(), self.questionnaire.sentences
        implied, run = (
            {
                id
                for own in findings
                if (own.verdict is Verdict.IMPLIED) == is_implied
                for t in own.test.trials
                for id in t
            }
            for is_implied in (True, False)
        )
        skips = [own.test.skips.items() for own in findings if own.is_absent and own.test.skips]
        wanted = {id for own in findings for id in own.wanted}
        ids = implied - run | {
            id for id, own in sentences.items() if any(s <= own.features.items() for s in skips)
        }
        return {sentences[id].question for id in ids - wanted} - self.answers.keys()

    def waiting(self) -> list[Question]:
        """Of the user's own list while any is left, and then of the questionnaire."""
        own = [question for question in self.own if question not in self.answers]
        pruned = set() if own else self.pruned
        return own or [q for q in self.questionnaire.asked_as if q not in self.answers and q not in pruned]

    def next(self, ranking: Sequence[Question] = ()) -> tuple[str, Question | None]:
        """The stage too. `ranking` has the sentences that are most in doubt first."""
        waiting = self.waiting()
        if not waiting:
            return DONE, None
        if waiting[0] not in self.own and (planned := next(self._planned(), None)):
            return planned
        still = set(waiting)
        question = next((own for own in ranking if own in still), waiting[0])
        return OWN if question in self.own else CHOICE, question

    def progress(self) -> Progress:
        answered, pruned = sum(bool(own.translations) for own in self.answers.values()), self.pruned
        left = len((self.own.keys() | self.questionnaire.asked_as.keys()) - self.answers.keys() - pruned)
        settled = sum(own.verdict is Verdict.YES or own.is_absent for own in self.findings.values())
        skipped = len(self.answers) - answered
        return Progress(answered, skipped, left, len(pruned), settled, len(self.findings))

    def _planned(self) -> Iterator[tuple[str, Question]]:
        sentences = self.questionnaire.sentences
        yield from (
            (WORDS, s.question)
            for s in sentences.values()
            if s.stage == WORDS and s.question not in self.answers
        )
        yield from ((TESTS, sentences[id].question) for own in self.findings.values() for id in own.wanted)
