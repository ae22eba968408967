"""Scores translations as the peers' were scored, so that the figures can be compared."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from metla_jax.corpus.reading import Case, read_test_set
from metla_jax.evaluation.comparing import Comparer
from metla_jax.evaluation.scores import Scorer, Scores

plain = Comparer().plain


class PlainScorer(Scorer):
    """Ignores letter case and all punctuation, even an apostrophe that `metla evaluate` keeps as a letter."""

    def __init__(self, cases: Sequence[Case]) -> None:
        plain_cases = [Case(case.source, tuple(map(plain, case.references))) for case in cases]
        super().__init__(plain_cases, standard=True)

    @classmethod
    def of(cls, task: Path) -> "PlainScorer":
        """Returns the scorer of a task's test sentences."""
        return cls(read_test_set(task / "test.tsv")[0])

    def score_texts(self, translations: Iterable[str]) -> Scores:
        return super().score_texts(map(plain, translations))
