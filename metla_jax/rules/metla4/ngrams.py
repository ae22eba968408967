"""This is an n-gram model with interpolated Kneser-Ney smoothing, run as an automaton."""

import math
from collections import Counter
from collections.abc import Mapping

Gram = tuple[str, ...]

_DISCOUNTS = 0.0, 0.8, 1.2, 1.5  # For a count of 0, 1, 2 and more.
_UNSEEN_KINDS = 2  # For each kind that was seen.
_MOST_REMEMBERED = 400_000


class Context:
    """A context is the longest end of what was said that the text has too."""

    __slots__ = ("chances", "gram", "left_over", "shorter", "steps")

    def __init__(self, gram: Gram, shorter: "Context | None") -> None:
        self.gram, self.shorter = gram, shorter
        self.chances: dict[str, float] = {}
        self.left_over = 1.0
        self.steps: dict[str, tuple[float, Context]] = {}


class NGrams:
    """Gives the chance of each token after a context, from the counts of n-grams of one length.

    A gram at the start of a sentence may be shorter.
    """

    def __init__(self, grams: Mapping[Gram, int], start: str) -> None:
        self.empty = Context((), None)
        self._contexts: dict[Gram, Context] = {(): self.empty}
        self._remembered = 0
        levels: dict[int, Counter[Gram]] = {}
        for gram, count in grams.items():
            levels.setdefault(len(gram), Counter())[gram] += count
        for length in range(max(levels, default=0), 1, -1):
            levels.setdefault(length - 1, Counter()).update(gram[1:] for gram in levels[length])
        for length in sorted(levels):
            self._add(levels[length])
        self._unseen = 1 / (1 + _UNSEEN_KINDS * len(self.empty.chances))
        self.start = self._contexts.get((start,), self.empty)

    def step(self, context: Context, token: str) -> tuple[float, Context]:
        """Returns the token's log chance, and the context after it. `Context.steps` may have them already."""
        if known := context.steps.get(token):
            return known
        if context.shorter is None:
            lower, after = self._unseen, self.empty
        else:
            log_chance, after = self.step(context.shorter, token)
            lower = math.exp(log_chance)
        if chance := context.chances.get(token, 0.0):
            after = self._contexts.get((*context.gram, token), after)
        self._remembered += 1
        if self._remembered > _MOST_REMEMBERED:
            self._forget()
        found = context.steps[token] = math.log(chance + context.left_over * lower), after
        return found

    def _add(self, counts: Mapping[Gram, int]) -> None:
        totals: Counter[Gram] = Counter()
        for gram, count in counts.items():
            totals[gram[:-1]] += count
        for gram in totals:
            if gram not in self._contexts:
                self._contexts[gram] = Context(gram, self._contexts.get(gram[1:], self.empty))
        for gram, count in counts.items():
            context = self._contexts[gram[:-1]]
            context.chances[gram[-1]] = chance = (count - _DISCOUNTS[min(count, 3)]) / totals[gram[:-1]]
            context.left_over -= chance

    def _forget(self) -> None:
        self._remembered = 0
        for context in self._contexts.values():
            context.steps.clear()
