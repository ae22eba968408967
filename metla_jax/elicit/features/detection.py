"""Features are detected here: a test's pairs vote, and one that fails settles those that require it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from metla_jax.elicit.features.minimal_pairs import Way, difference, order
from metla_jax.elicit.links.owners import Aligned
from metla_jax.elicit.questions.diagnostics import Test

_LEAD = 2  # Votes by which an answer must lead, so that one synonym or one slip decides nothing.

Answered = Mapping[str, Aligned | None]  # By id. None stands for a sentence that was skipped or has no links.


class Verdict(Enum):
    """A verdict says whether the language has a test's feature, as far as the answers tell."""

    OPEN = "open"
    YES = "yes"
    NO = "no"
    IMPLIED = "implied"  # No, by a universal, and so never asked.
    UNCLEAR = "unclear"


class Finding(NamedTuple):
    """A finding has a test's verdict, with the evidence for it or the sentences still needed."""

    test: Test
    verdict: Verdict
    way: str = ""  # A `Way`'s value, or an order such as SOV.
    example: tuple[str, ...] = ()  # The ids of a trial that shows it.
    wanted: tuple[str, ...] = ()  # The ids to ask for next.

    @property
    def is_absent(self) -> bool:
        return self.verdict in (Verdict.NO, Verdict.IMPLIED)


def detect(tests: Sequence[Test], answered: Answered) -> dict[str, Finding]:
    """Returns each test's finding, by the test's name."""
    findings: dict[str, Finding] = {}
    for test in tests:
        finding, needed = _voted(test, answered), findings.get(test.requires)
        if finding.verdict is Verdict.OPEN and needed and needed.is_absent:
            finding = Finding(test, Verdict.IMPLIED)
        findings[test.name] = finding
    return findings


def _voted(test: Test, answered: Answered) -> Finding:
    votes: dict[tuple[str, ...], str] = {}
    waiting: list[tuple[str, ...]] = []
    for trial in test.trials:
        if not all(answered.get(id, True) for id in trial):
            continue
        sentences = [aligned for id in trial if (aligned := answered.get(id))]
        if len(sentences) < len(trial):
            waiting.append(tuple(id for id in trial if id not in answered))
        elif vote := order(test, *sentences) if test.letters else difference(test, *sentences).value:
            votes[trial] = vote
    way = (
        _leading_order(Counter(votes.values()), waiting)
        if test.letters
        else _leading_way(test, votes, waiting)
    )
    if way is None:
        return (
            Finding(test, Verdict.OPEN, wanted=min(waiting, key=len))
            if waiting
            else Finding(test, Verdict.UNCLEAR)
        )
    example = next(trial for trial, vote in votes.items() if vote == way)
    return Finding(test, Verdict.NO if way == Way.SAME.value else Verdict.YES, way, example)


def _leading_order(counts: Counter[str], waiting: Sequence[object]) -> str | None:
    (first, most), (_, second) = [*counts.most_common(2), ("", 0), ("", 0)][:2]
    return first if most - second >= (_LEAD if waiting or most < 2 else 1) else None


def _leading_way(test: Test, votes: Mapping[tuple[str, ...], str], waiting: Sequence[object]) -> str | None:
    counts = Counter(votes.values())
    same, replaced = counts.pop(Way.SAME.value, 0), counts.pop(Way.OTHER_WORD.value, 0)
    marked, way = counts.total(), max(counts, key=counts.__getitem__, default=Way.OTHER_WORD.value)
    # Another word is taken for a synonym, unless that happens again and again.
    marked += replaced if replaced >= _LEAD and (replaced > _LEAD or marked or not waiting) else 0
    if test.in_some_pairs:
        return way if marked >= _LEAD else None if waiting or same < _LEAD else Way.SAME.value
    lead = _LEAD if waiting or max(marked, same) < _LEAD else 1
    return way if marked - same >= lead else Way.SAME.value if same - marked >= lead else None
