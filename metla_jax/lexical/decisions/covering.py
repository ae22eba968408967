"""A decision list is learned here that gives every cell of a table its result, and decides new cells too."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from itertools import combinations
from typing import TypeVar

from metla_jax.lexical.decisions.lists import DecisionList, Rule

Result = TypeVar("Result", bound=Hashable)
Cell = tuple[str, ...]  # A value for each of the table's features.

_MOST_KEPT = 4  # A rule that needs more constraints than this keeps them all.


def learn_by_covering(
    names: Sequence[str],
    cells: Mapping[Cell, Result],
    like: Mapping[str, str],
    default: Result | None = None,
    is_bold: bool = True,
) -> DecisionList[frozenset[str], Result]:
    """Lets each cell that is still wrong seed a rule, which is generalised as far as the other cells allow.

    `names` are the table's features. `like` maps a value to another, whose rules it joins if it can. The last
    rule has no condition: it gives the `default` if some cell has that, and otherwise the commonest result.
    Unless it `is_bold`, a rule loses a constraint only to take in another cell with its result.
    """
    counts = Counter(cells.values())
    last = default if default is not None and default in counts else counts.most_common(1)[0][0]
    left, rules = dict(cells), []
    for result in sorted(counts, key=counts.__getitem__):
        while result != last and (positive := [cell for cell in left if left[cell] == result]):
            negative = [cell for cell in left if left[cell] != result]
            constraints = _generalised(positive, negative, like, is_bold)
            conditions = tuple((names[at], frozenset(values)) for at, values in constraints.items())
            rules.append(Rule(conditions, result))
            left = {cell: left[cell] for cell in left if not _covers(constraints, cell)}
    return DecisionList([*rules, Rule((), last)])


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
    constraints = max(candidates, key=lambda candidate: candidate[0])[1]
    for at in list(constraints):
        for value in (value for value, other in like.items() if other in constraints[at]):
            if is_consistent(wider := constraints | {at: constraints[at] | {value}}):
                constraints = wider
    return constraints
