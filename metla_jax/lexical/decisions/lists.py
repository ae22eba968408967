"""Every learner here returns a decision list: rules `conditions -> result`, tried from the top."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Generic, NamedTuple, TypeVar

Value = TypeVar("Value", bound=Hashable)  # What a condition asks for. Of a frozenset, any member will do.
Result = TypeVar("Result")
Facts = Mapping[str, str | tuple[str, ...]]  # A tuple holds several values, of which a condition needs one.


class Rule(NamedTuple, Generic[Value, Result]):
    """A rule gives its result if the facts meet all its conditions."""

    conditions: tuple[tuple[str, Value], ...]  # Each names a fact and the value that it must have.
    result: Result
    chance: float = 1.0  # The share of its examples that it explains.
    line: int = 0  # Where it stands in a rules file, if it was read from one.


class DecisionList(Generic[Value, Result]):
    """The first rule that fits is used. An index finds it without trying each rule."""

    def __init__(self, rules: Iterable[Rule[Value, Result]] = ()) -> None:
        self.rules = list(rules)
        self._index: dict[tuple[str, ...], dict[tuple[Hashable, ...], int]] = defaultdict(dict)
        for at, rule in enumerate(self.rules):
            first_rule = self._index[tuple(name for name, _ in rule.conditions)]
            allowed = (value if isinstance(value, frozenset) else (value,) for _, value in rule.conditions)
            for values in product(*allowed):
                first_rule.setdefault(values, at)

    def find(self, facts: Facts) -> Rule[Value, Result] | None:
        """Returns the first rule that fits, if any does. A missing fact meets no condition."""
        fitting = [
            first_rule[values]
            for names, first_rule in self._index.items()
            for values in values_of(facts, names)
            if values in first_rule
        ]
        return self.rules[min(fitting)] if fitting else None


def values_of(facts: Facts, names: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Yields each way to take one value of every named fact."""
    return product(*[(value,) if isinstance(value := facts.get(name, ()), str) else value for name in names])
