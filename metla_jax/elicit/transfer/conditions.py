"""From a table's cells to a short list of conditions, which also decides the cells that have no example."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Generic

from metla_jax.elicit.questions.source_grammar import Features
from metla_jax.elicit.transfer.version_space import Cell, Outcome, Table

Constraints = dict[str, frozenset[str]]  # The values that each feature may have.

_MOST_KEPT = 4  # A rule that needs more constraints than this keeps them all.


@dataclass(eq=False)
class Decision(Generic[Outcome]):
    table: Table[Outcome]
    rules: list[tuple[Constraints, Outcome]]  # The last has no constraint.

    def __call__(self, features: Features) -> Outcome:
        fits = (
            o
            for own, o in self.rules
            if all(features.get(name, "") in values for name, values in own.items())
        )
        return next(fits)

    @property
    def names(self) -> set[str]:
        return {name for constraints, _ in self.rules for name in constraints}


def decide(
    table: Table[Outcome], like: Mapping[str, str], default: Outcome | None = None, is_bold: bool = True
) -> Decision[Outcome]:
    """Each cell that is still wrong seeds a rule, which is generalised as far as the other cells allow.

    Unless it `is_bold`, a rule loses a constraint only to take in another of its own cells.
    """
    counts = Counter(table.cells.values())
    last = default if default is not None and default in counts else counts.most_common(1)[0][0]
    left, rules = dict(table.cells), []
    for outcome in sorted(counts, key=counts.__getitem__):
        while outcome != last and (positive := [cell for cell, own in left.items() if own == outcome]):
            negative = [cell for cell, own in left.items() if own != outcome]
            constraints = _generalised(positive, negative, like, is_bold)
            rules.append(({table.hypothesis[at]: frozenset(own) for at, own in constraints.items()}, outcome))
            left = {cell: own for cell, own in left.items() if not _covers(constraints, cell)}
    return Decision(table, [*rules, ({}, last)])


def _covers(constraints: Mapping[int, set[str]], cell: Cell) -> bool:
    return all(cell[at] in values for at, values in constraints.items())


def _generalised(
    positive: Sequence[Cell], negative: Sequence[Cell], like: Mapping[str, str], is_bold: bool
) -> dict[int, set[str]]:
    def is_consistent(constraints: Mapping[int, set[str]]) -> bool:
        return not any(_covers(constraints, cell) for cell in negative)

    seed, candidates = positive[0], []
    for size in sorted({*range(min(len(seed), _MOST_KEPT) + 1), len(seed)}):
        for kept in combinations(range(len(seed)), size):
            if is_consistent(constraints := {at: {seed[at]} for at in kept}):
                for cell in positive[1:]:
                    wider = {at: values | {cell[at]} for at, values in constraints.items()}
                    constraints = wider if wider != constraints and is_consistent(wider) else constraints
                covered = sum(_covers(constraints, cell) for cell in positive)
                candidates.append(((covered, -size if is_bold else size), constraints))
    constraints = max(candidates, key=lambda own: own[0])[1]
    for at in list(constraints):
        for value in (value for value, other in like.items() if other in constraints[at]):
            if is_consistent(wider := constraints | {at: constraints[at] | {value}}):
                constraints = wider
    return constraints
