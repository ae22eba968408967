"""Seeded version spaces find the features that an outcome depends on (Probst and others, section 2).

A hypothesis is a set of constraints: the features that an outcome must agree with. Dropping one generalises
it and adding one specialises it. Only those within `STEPS` steps of a seed are considered, which keeps the
cost polynomial. A set of examples is a bit mask.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Generic, TypeVar

from metla_jax.elicit.questions.source_grammar import Features

Outcome = TypeVar("Outcome", bound=Hashable)
Hypothesis = tuple[str, ...]  # In the order of `Examples.names`.
Cell = tuple[str, ...]  # A value for each feature of a hypothesis. One that is missing is "".

STEPS = 2
# A hypothesis costs its outcomes, its constraints, its cells and its errors.
ERROR_PRICE = 2.0
_CONSTRAINT_PRICE, _CELL_PRICE, _RANK_PRICE = 0.4, 0.15, 0.003
_NEGATIVE_WEIGHT = 10  # A form that the speaker has refused is no slip.
MOST_CONSTRAINTS, _MOST_RIVALS = 5, 4


def cell_of(features: Features, hypothesis: Hypothesis) -> Cell:
    """Returns the values that the features have for a hypothesis's names."""
    return tuple([features.get(name, "") for name in hypothesis])


def members(mask: int) -> Iterator[int]:
    """Yields the number of each example in a bit mask."""
    while mask:
        yield (lowest := mask & -mask).bit_length() - 1
        mask ^= lowest


class Examples:
    """It indexes the examples by their features, which `likeliest` ranks by the last part of their names."""

    def __init__(self, features: Sequence[Features], likeliest: Sequence[str] = ()) -> None:
        def rank(name: str) -> tuple[int, bool, str]:
            head, _, last = name.rpartition("-")
            return (*likeliest, last).index(last) + len(likeliest) * (head == "object"), bool(head), name

        self.features, self.all = features, (1 << len(features)) - 1
        masks: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
        for at, example in enumerate(features):
            bit = 1 << at
            for name, value in example.items():
                masks[name][value] |= bit
        for values in masks.values():
            values.update({"": lacking} if (lacking := self.all - sum(values.values())) else {})
        self.masks = {name: dict(values) for name, values in masks.items()}
        self.names = sorted((name for name, values in masks.items() if len(values) > 1), key=rank)
        self.rank = {name: at for at, name in enumerate(self.names)}
        self._cells: dict[Hypothesis, dict[Cell, int]] = {(): {(): self.all}}

    def hypothesis(self, names: Iterable[str]) -> Hypothesis:
        """Returns the hypothesis that has those of the names whose values vary."""
        return tuple(sorted(self.rank.keys() & names, key=self.rank.__getitem__))

    def cells(self, hypothesis: Hypothesis) -> dict[Cell, int]:
        """Maps each cell of a hypothesis that has examples to their mask."""
        if hypothesis not in self._cells:
            values = self.masks[hypothesis[-1]].items()
            self._cells[hypothesis] = {
                (*cell, value): both
                for cell, mask in self.cells(hypothesis[:-1]).items()
                for value, having in values
                if (both := mask & having)
            }
        return self._cells[hypothesis]

    def around(self, seed: Hypothesis, may_grow: bool, kept: Hypothesis = ()) -> Iterator[Hypothesis]:
        """Yields the hypotheses within `STEPS` steps of the seed, from the seed outwards."""
        names = [name for name in self.names if name not in kept]
        most = max(len(seed), MOST_CONSTRAINTS * may_grow)
        for steps in range(STEPS + 1):
            for changed in combinations(names, steps):
                if len(seed) + steps - 2 * sum(name in seed for name in changed) <= most:
                    yield self.hypothesis(set(seed).symmetric_difference(changed))


class Evidence(Generic[Outcome]):
    """It holds, for each outcome, the examples that have it and those that must not."""

    def __init__(self, positive: Mapping[int, Outcome], negative: Iterable[tuple[int, Outcome]] = ()) -> None:
        self.outcomes, self.positive, self.negative = (
            positive,
            defaultdict[Outcome, int](int),
            dict[Outcome, int](),
        )
        for at, outcome in positive.items():
            self.positive[outcome] |= 1 << at
        for at, outcome in negative:
            self.negative[outcome] = self.negative.get(outcome, 0) | 1 << at
        self.known = sum(self.positive.values())

    def without(self, mask: int) -> "Evidence[Outcome]":
        negative = ((at, outcome) for outcome, refused in self.negative.items() for at in members(refused))
        return Evidence(
            {at: outcome for at, outcome in self.outcomes.items() if not mask >> at & 1}, negative
        )

    def best(self, cell: int) -> tuple[Outcome, int] | None:
        """Returns the best outcome for a set of examples, and its errors. A tie goes to the commoner."""
        if not (mask := cell & self.known):
            return None
        first = self.outcomes[mask.bit_length() - 1]
        if not (mask & ~self.positive[first] or cell & self.negative.get(first, 0)):
            return first, 0
        errors = {
            outcome: (mask & ~having).bit_count()
            + _NEGATIVE_WEIGHT * (cell & self.negative.get(outcome, 0)).bit_count()
            for outcome, having in self.positive.items()
            if having & mask
        }
        outcome = min(
            errors, key=lambda candidate: (errors[candidate], -self.positive[candidate].bit_count())
        )
        return outcome, errors[outcome]


@dataclass(eq=False)
class Table(Generic[Outcome]):
    """A table has a hypothesis, and the outcome of each cell that has an example."""

    hypothesis: Hypothesis
    cells: dict[Cell, Outcome]
    errors: int = 0
    cost: float = 0.0
    rivals: list["Table[Outcome]"] = field(default_factory=list)  # They explain the examples as well.

    @property
    def size(self) -> float:
        return (
            len(set(self.cells.values()))
            + _CONSTRAINT_PRICE * len(self.hypothesis)
            + _CELL_PRICE * len(self.cells)
        )

    def get(self, features: Features) -> Outcome | None:
        return self.cells.get(cell_of(features, self.hypothesis))


def tabulate(
    examples: Examples,
    evidence: Evidence[Outcome],
    hypothesis: Hypothesis,
    error_price: float = ERROR_PRICE,
    limit: float = float("inf"),
) -> Table[Outcome]:
    """Fills in a hypothesis's table. It gives up, at infinite cost, once the errors alone pass the limit."""
    cells, errors = {}, 0
    for cell, mask in examples.cells(hypothesis).items():
        if best := evidence.best(mask):
            cells[cell] = best[0]
            if (errors := errors + best[1]) * error_price > limit:
                return Table(hypothesis, cells, errors, float("inf"))
    table = Table(hypothesis, cells, errors)
    table.cost = (
        errors * error_price + table.size + _RANK_PRICE * sum([examples.rank[name] for name in hypothesis])
    )
    return table


def converge(
    examples: Examples,
    evidence: Evidence[Outcome],
    seed: Hypothesis = (),
    error_price: float = ERROR_PRICE,
    kept: Hypothesis = (),
) -> Table[Outcome]:
    """Finds the cheapest hypothesis near the seed, which seeds another round until none is cheaper."""
    best = tabulate(examples, evidence, seed, error_price)
    while True:
        start, tables = best, []
        for hypothesis in examples.around(start.hypothesis, start.errors > 0, kept):
            tables.append(
                table := tabulate(examples, evidence, hypothesis, error_price, best.errors * error_price + 3)
            )
            best = min(best, table, key=lambda candidate: candidate.cost)
        if best.hypothesis == start.hypothesis:
            near = (t for t in tables if t.errors <= best.errors and t.hypothesis != best.hypothesis)
            rivals = (
                t for t in near if not set(t.hypothesis) > set(best.hypothesis) and t.cost < best.cost + 1
            )
            best.rivals = sorted(rivals, key=lambda candidate: candidate.cost)[:_MOST_RIVALS]
            return best
