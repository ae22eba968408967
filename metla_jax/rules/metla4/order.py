"""The rules of order say, for any two words of a sentence, how likely they are to change places."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from metla_jax.rules.metla4.statements import ANY, OrderRule, slot

REACH = 14  # Words further apart than this keep their order.
FORBIDDEN = 1000.0  # The price of going against a user's rule.


class Order:
    """Finds the rules that fit two words, and adds up their log odds. A `binding` rule decides alone."""

    def __init__(self, rules: Sequence[OrderRule], binding: Collection[OrderRule] = ()) -> None:
        self._binding = binding
        self._by_ends: dict[str, dict[str, list[OrderRule]]] = defaultdict(lambda: defaultdict(list))
        for rule in rules:
            self._by_ends[rule.left][rule.right].append(rule)
        self._log_odds = {rule: math.log(rule.odds) * (1 if rule.swaps else -1) for rule in rules}
        self._ranks = {rule: rank for rank, rule in enumerate(rules)}

    def fitting(
        self, words: Sequence[str], classes: Sequence[str]
    ) -> Iterator[tuple[int, int, list[OrderRule]]]:
        """Yields each two places within reach, with the rules that decide about their words."""
        items = [(word, slot(name), ANY) for word, name in zip(words, classes, strict=True)]
        for left, firsts in enumerate(items):
            tables = [self._by_ends[first] for first in firsts if first in self._by_ends]
            between = {""}
            for right in range(left + 1, min(left + REACH + 1, len(items))):
                rules = [
                    rule
                    for table in tables
                    for second in items[right]
                    for rule in table.get(second, ())
                    if rule.between in between and (right == left + 1 or not rule.is_adjacent)
                ]
                if self._binding and (binding := [rule for rule in rules if rule in self._binding]):
                    rules = [min(binding, key=self._ranks.__getitem__)]
                yield left, right, rules
                between.update(items[right])

    def regrets(
        self, words: Sequence[str], classes: Sequence[str], presence: Sequence[float]
    ) -> list[list[float]]:
        """Returns the price of saying one word (row) before another (column): 0 if the rules favour it.

        `presence` is the chance that each word says anything.
        """
        regrets = [[0.0] * len(words) for _ in words]
        for left, right, rules in self.fitting(words, classes):
            if self._binding and rules and rules[0] in self._binding:
                swap = FORBIDDEN if rules[0].swaps else -FORBIDDEN
            else:
                swap = presence[left] * presence[right] * sum(map(self._log_odds.__getitem__, rules))
            regrets[left][right], regrets[right][left] = max(swap, 0.0), max(-swap, 0.0)
        return regrets
