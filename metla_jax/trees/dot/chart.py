"""Packs all the derivations of a sentence into a chart, with the summed chance of each part."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from metla_jax.trees.dot.fragments import Fragment, Fragments, Label, Prefix


class Beam(NamedTuple):
    """Limits how much the parser and the decoder keep."""

    labels: int  # In a span.
    beginnings: int  # Of fragments, in a span.
    ways: int  # Of deriving one item, when its translations are worked out.
    translations: int  # Of one item.
    least_share: float  # Of an item's best translation, for a derivation to be worked out.


NARROW, WIDE = Beam(12, 40, 24, 6, 0.02), Beam(1000, 5000, 5000, 500, 0.0)
_LONGEST_SPAN = 40


@dataclass(eq=False, slots=True)
class Partial:
    """Holds the matched beginning of some fragments. Each way is a shorter one, and a word or an item."""

    inside: float
    ways: list[tuple["Partial | None", "Item | None"]]


@dataclass(eq=False, slots=True)
class Item:
    """Holds the ways to derive a span under one label, and their summed chance."""

    label: Label
    start: int
    end: int
    inside: float = 0.0
    ways: list[tuple[Sequence[Fragment], Partial]] = field(default_factory=list)


EMPTY = Partial(1.0, [(None, None)])


class Chart:
    """Parses the words with the fragments. `extra` has more for each word, which the index lacks."""

    def __init__(
        self, fragments: Fragments, words: Sequence[str], extra: Sequence[Sequence[Fragment]], beam: Beam
    ) -> None:
        self._fragments, self._beam = fragments, beam
        self.items: dict[tuple[int, int], dict[Label, Item]] = {}
        self._partials: dict[tuple[int, int], list[tuple[Prefix, Partial]]] = {}
        for length in range(1, min(len(words), _LONGEST_SPAN) + 1):
            for start in range(len(words) - length + 1):
                self._fill(
                    start, start + length, words[start + length - 1], extra[start] if length == 1 else ()
                )

    def _fill(self, start: int, end: int, word: str, extra: Sequence[Fragment]) -> None:
        index, partials = self._fragments.index, dict[Prefix, Partial]()
        for prefix, before in self._partials[start, end - 1] if end - start > 1 else [(index, EMPTY)]:
            if longer := prefix.next.get(word):
                partials[longer] = Partial(before.inside, [(before, None)])
        for middle in range(start + 1, end):
            if not (following := self.items[middle, end]):
                continue
            for prefix, before in self._partials[start, middle]:
                onward = prefix.next
                for label, item in following.items():
                    if label not in onward:
                        continue
                    if partial := partials.get(onward[label]):
                        partial.inside += before.inside * item.inside
                        partial.ways.append((before, item))
                    else:
                        partials[onward[label]] = Partial(before.inside * item.inside, [(before, item)])
        items: dict[Label, Item] = {}
        for fragment in extra:
            _add(items, Item(fragment.label, start, end), [fragment], fragment.chance, EMPTY)
        for prefix, partial in partials.items():
            for label, total in prefix.totals.items():
                _add(items, Item(label, start, end), prefix.ending[label], total, partial)
        self._begin_with(items, partials)
        self._keep(start, end, items, partials)

    def _begin_with(self, items: dict[Label, Item], partials: dict[Prefix, Partial]) -> None:
        """Starts the fragments that begin with an item of the span. One with no more makes an item."""
        index, ranks = self._fragments.index, self._fragments.unary
        waiting = sorted((ranks[label], label) for label in items if label in index.next)
        while waiting:
            item = items[heapq.heappop(waiting)[1]]
            prefix = index.next[item.label]
            partials[prefix] = partial = Partial(item.inside, [(EMPTY, item)])
            for label, total in prefix.totals.items():
                if label not in items and label in index.next:
                    heapq.heappush(waiting, (ranks[label], label))
                _add(items, Item(label, item.start, item.end), prefix.ending[label], total, partial)

    def _keep(self, start: int, end: int, items: dict[Label, Item], partials: dict[Prefix, Partial]) -> None:
        priors, beam = self._fragments.priors, self._beam
        if end - start > 1:
            best = sorted(
                items.values(), key=lambda item: (-item.inside * priors.get(item.label, 1), item.label)
            )
            items = {item.label: item for item in best[: beam.labels]}
        self.items[start, end] = items
        unfinished = [entry for entry in partials.items() if entry[0].next]
        self._partials[start, end] = sorted(unfinished, key=lambda entry: -entry[0].hope * entry[1].inside)[
            : beam.beginnings
        ]


def _add(
    items: dict[Label, Item], new: Item, fragments: Sequence[Fragment], total: float, partial: Partial
) -> None:
    item = items.setdefault(new.label, new)
    item.inside += total * partial.inside
    item.ways.append((fragments, partial))
