"""Matches a pattern to the parts of a span, and unifies their features."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from metla_jax.rules.patterns.pattern import Child, Pattern, Test, Value, Variable


class Slot(NamedTuple):
    """Marks the span of words that a pattern's * or ... has taken."""

    start: int
    end: int


class Edge:
    """Holds a pattern that has matched a span, with its parts and its features."""

    __slots__ = ("children", "end", "features", "key", "merit", "pattern", "start", "variables")

    def __init__(
        self, pattern: Pattern, start: int, end: int, children: Sequence["Edge | Slot"], variables: "Features"
    ) -> None:
        self.pattern, self.start, self.end, self.children, self.variables = (
            pattern,
            start,
            end,
            children,
            variables,
        )
        values = ((name, resolved(value, children, variables)) for name, value in pattern.features)
        self.features = {name: value for name, value in values if value is not None}
        # No condition can tell two remembered subtrees apart, so only the better of such edges is needed.
        named = ((name, value if isinstance(value, str) else "") for name, value in self.features.items())
        self.key = pattern.category, *sorted(named)
        words, weight, size = merit_of(children)
        self.merit: Merit = words + pattern.words, weight + pattern.weight, size - 1

    @property
    def rank(self) -> tuple[int, ...]:
        """Orders rival edges by merit, and then prefers the pattern on the earlier line."""
        return (*self.merit, -self.pattern.line)


Merit = tuple[int, int, int]  # The words that it names, how specific its patterns are, and how few.
Features = Mapping[str, str | Edge | Slot]


def merit_of(children: Sequence[Edge | Slot]) -> Merit:
    """Sums the merits of the children that are edges."""
    words = weight = size = 0
    for child in children:
        if isinstance(child, Edge):
            words, weight, size = words + child.merit[0], weight + child.merit[1], size + child.merit[2]
    return words, weight, size


def resolved(value: Value, children: Sequence[Edge | Slot], known: Features) -> str | Edge | Slot | None:
    """Looks up a variable or a child, and returns text as it is. An unbound variable gives None."""
    if isinstance(value, Variable):
        return known.get(value.name)
    return children[value.number] if isinstance(value, Child) else value


def matched(pattern: Pattern, start: int, end: int, children: Sequence[Edge | Slot]) -> Edge | None:
    """Returns the edge if the parts pass the pattern's tests. A missing feature agrees with any variable."""
    variables: dict[str, str | Edge | Slot] = {}
    tests = [
        (test, child.features)
        for item, child in zip(pattern.children, children, strict=True)
        if isinstance(child, Edge)
        for test in item.tests
    ]
    for test, features in tests:
        if test.variable and not test.is_negated and test.feature in features:
            variables.setdefault(test.variable, features[test.feature])
    fits = all(holds(test, features, variables) for test, features in tests)
    return Edge(pattern, start, end, children, variables) if fits else None


def holds(test: Test, features: Features, variables: Features) -> bool:
    """Tells whether the features pass a test, with these values for the variables."""
    value = features.get(test.feature)
    if test.variable:
        return (
            value is None
            or test.variable not in variables
            or (value == variables[test.variable]) != test.is_negated
        )
    return (value in test.values if test.values else value is not None) != test.is_negated
