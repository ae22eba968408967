"""Puts patterns in a trie of their sources, so that a sentence meets only those that it could match."""

from collections.abc import Iterable

from metla_jax.rules.patterns.pattern import Item, Kind, Pattern

Link = str | Kind | tuple[str, ...]  # A word, a slot, or a category with at most one feature and its value.


class Prefix:
    """Holds the patterns that begin alike, as a node of the trie."""

    __slots__ = ("complete", "is_in_slot", "next")

    def __init__(self, is_in_slot: bool = False) -> None:
        self.next: dict[Link, Prefix] = {}
        self.complete: list[Pattern] = []
        self.is_in_slot = is_in_slot  # Whether it ends in a slot that may take more words.


def index_of(patterns: Iterable[Pattern]) -> Prefix:
    """Builds the trie of the patterns' sources, and returns its root."""
    root = Prefix()
    for pattern in patterns:
        prefix = root
        for item in pattern.items:
            if (link := _link(item)) not in prefix.next:
                prefix.next[link] = Prefix(item.kind is Kind.WORDS)
            prefix = prefix.next[link]
        prefix.complete.append(pattern)
    return root


def _link(item: Item) -> Link:
    if item.kind is not Kind.CATEGORY:
        return item.name or item.kind
    exact = (
        (test.feature, *test.values) for test in item.tests if len(test.values) == 1 and not test.is_negated
    )
    return (item.name, *next(exact, ()))
