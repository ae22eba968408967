"""Defines what a pattern states."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import NamedTuple


class Variable(NamedTuple):
    """Stands for the value that ?name is bound to."""

    name: str


class Child(NamedTuple):
    """Points to one of the source's items that are not words, counted from 0."""

    number: int


Value = str | Variable | Child
Settings = tuple[tuple[str, Value], ...]  # Features, and their values.


class Test(NamedTuple):
    """States a condition on a feature. Without values or a variable, it asks only that it be there."""

    feature: str
    values: tuple[str, ...] = ()
    variable: str = ""
    is_negated: bool = False


class Kind(Enum):
    """Says what an item of a source matches."""

    WORD = "word"
    CATEGORY = "category"
    ONE_WORD = "*"
    WORDS = "..."


class Item(NamedTuple):
    """Holds one word, category or slot of a pattern's source."""

    kind: Kind
    name: str = ""
    tests: tuple[Test, ...] = ()


class Part(NamedTuple):
    """Holds one part of a target: a word, a choice, or something to read out with features handed down."""

    value: "Value | Choice"
    given: Settings = ()


class Target(NamedTuple):
    """Holds one translation of a pattern or a choice, and the conditions for using it."""

    line: int
    parts: tuple[Part, ...]
    conditions: tuple[Test, ...] = ()
    confidence: float = 1.0

    @property
    def choices(self) -> list["Choice"]:
        return [part.value for part in self.parts if isinstance(part.value, Choice)]


@dataclass(eq=False)
class Choice:
    """Holds targets with a name and no source. They are chosen by what is known where the name stands."""

    name: str
    line: int = 0
    targets: list[Target] = field(default_factory=list)


@dataclass(eq=False)
class Pattern:
    """Pairs a source, made of words, categories and slots, with its targets."""

    line: int
    category: str  # Empty if it is part of nothing larger.
    features: Settings
    items: tuple[Item, ...]
    targets: list[Target]
    name: str = ""
    overrides: tuple[str, ...] = ()
    like: str = ""  # The word whose place it takes in a learned model.

    @cached_property
    def children(self) -> tuple[Item, ...]:
        return tuple(item for item in self.items if item.kind is not Kind.WORD)

    @property
    def names(self) -> set[str]:
        """Returns the names of its features and its variables."""
        variables = (test.variable for item in self.children for test in item.tests if test.variable)
        return {*dict(self.features), *variables}

    @property
    def words(self) -> int:
        """Counts the source's items that are words."""
        return len(self.items) - len(self.children)

    @cached_property
    def weight(self) -> int:
        """Measures how specific the pattern is. A word counts for more, the more it is tied to."""
        tests = sum(bool(test.values) for item in self.children for test in item.tests)
        return (self.words + tests) * (len(self.items) - 1) + tests

    @property
    def is_unary(self) -> bool:
        return len(self.items) == 1 and self.items[0].kind is Kind.CATEGORY


def handed_down(patterns: Iterable[Pattern]) -> set[str]:
    """Returns the features that some target gives to a part."""
    parts = (part for pattern in patterns for target in pattern.targets for part in target.parts)
    return {feature for part in parts for feature, _ in part.given}
