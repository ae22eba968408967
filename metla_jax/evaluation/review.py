"""A grammar is tried on sentence pairs, to see how near each translation is and which lines it used."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple

from rapidfuzz.distance import Indel

from metla_jax.corpus.pairs import Corpus, Pair, first_lines, references
from metla_jax.evaluation.comparing import Comparer
from metla_jax.rules.inspection.entries import KINDS
from metla_jax.rules.tracing.explanation import Explainer, Explanation
from metla_jax.rules.translator import Translator

_RULES = (*KINDS, "rule", "frame")


class Reviewed(NamedTuple):
    """A source sentence has been translated, and compared with its references."""

    line: int
    source: str
    translation: str
    reference: str  # The nearest.
    distance: int  # Words to insert or delete.
    explanations: list[Explanation]

    @property
    def is_recalled(self) -> bool:
        """Tells whether all of it comes from training pairs that the rules hold."""
        return all(explanation.example for explanation in self.explanations)


class Change(NamedTuple):
    """An edit has changed a sentence's translation. The verdict says whether for better or worse."""

    verdict: str
    before: str
    now: Reviewed


def review(explainer: Explainer, corpus: Corpus, only: Container[str] | None = None) -> list[Reviewed]:
    """Translates each different source, or `only` some, and compares it with its nearest reference."""
    lines, comparer, reviewed = first_lines(corpus), comparer_of(corpus), []
    for source, targets in references(corpus).items():
        if only is not None and source not in only:
            continue
        translation = explainer.translation(explanations := explainer.explain(source))
        reviewed.append(
            Reviewed(
                lines[source], source, translation, *_nearest(comparer, translation, targets), explanations
            )
        )
    return reviewed


def users_of_lines(explainer: Explainer, reviewed: Sequence[Reviewed]) -> dict[int, list[int]]:
    """Lists, for each rule, frame, entry and pattern, the indexes of the sentences that it fired in.

    No line fires in a sentence that comes from its example, so that counts for the lines that it bears out.
    """
    users: dict[int, list[int]] = defaultdict(list)
    for at, sentence in enumerate(reviewed):
        for number in {number for e in sentence.explanations for number in (*e.lines, *e.borne_out)}:
            users[number].append(at)
    return {
        number: users[number]
        for number, line in explainer.lines.items()
        if set(line.meaning[:1]).intersection(_RULES)
    }


def changes(old: Translator, reviewed: Sequence[Reviewed], corpus: Corpus) -> Iterator[Change]:
    """Yields the sentences that the old translator translates differently."""
    targets, comparer = references(corpus), comparer_of(corpus)
    for now in reviewed:
        if (before := old.translate(now.source)) != now.translation:
            distance = _nearest(comparer, before, targets[now.source])[1]
            if now.distance < distance:
                yield Change("nearer" if now.distance else "mended", before, now)
            elif now.distance > distance:
                yield Change("further" if distance else "broken", before, now)
            else:
                yield Change("changed", before, now)


def comparer_of(pairs: Iterable[Pair]) -> Comparer:
    """Returns the comparer that `evaluate` would use for these pairs."""
    return Comparer.of(target for _, target in pairs)


def _nearest(comparer: Comparer, translation: str, targets: Sequence[str]) -> tuple[str, int]:
    said = comparer.units(translation)
    return min(
        ((target, Indel.distance(said, comparer.units(target))) for target in targets),
        key=lambda scored: scored[1],
    )
