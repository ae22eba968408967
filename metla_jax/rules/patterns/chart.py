"""Parses from the bottom up. For each word in turn, it builds the spans that end there, shortest first."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from metla_jax.rules.patterns.edge import Edge, Merit, Slot, matched, merit_of
from metla_jax.rules.patterns.index import Link, Prefix
from metla_jax.rules.patterns.pattern import Kind, Pattern
from metla_jax.text.tokens import is_mark

_MOST_WORK, _LEAST_WORK_FOR_A_WORD = 600_000, 3000


class _Partial(NamedTuple):
    """Holds the patterns whose first items have matched."""

    prefix: Prefix
    start: int
    children: tuple[Edge | Slot, ...]


class Chart:
    """Finds where the patterns match a sentence, within a limit on the work for each word."""

    def __init__(self, index: Prefix, words: Sequence[str]) -> None:
        self.is_cut_short = False  # Whether some long spans were given up.
        self._index, self._work_left = index, 0
        self._ending: list[list[Edge]] = [[]]  # The best edge of each span, by its end.
        self._waiting: list[list[_Partial]] = [[]]  # By their ends.
        self._named: dict[Edge, int] = {}
        # By their starts: for each length, the best cover's score and its last edge.
        self._covers: dict[int, list[tuple[tuple[int, ...], Edge | None]]] = defaultdict(
            lambda: [((0,) * 6, None)]
        )
        self._starts: list[int] = []
        self._pending: dict[int, dict[tuple, _Partial]] = defaultdict(dict)  # By their starts.
        for end, word in enumerate(words, start=1):
            self._work_left = max(_MOST_WORK // len(words), _LEAST_WORK_FOR_A_WORD)
            self._read(word, end)

    def cover(self, start: int, end: int) -> list[Edge]:
        """Picks edges that do not overlap: those that name most words, then cover most, then are fewest."""
        while len(best := self._covers[start]) <= end - start:
            self._extend_cover(start)
        edges = []
        while end > start:
            edges.append(last := best[end - start][1])
            end = last.start if last else end - 1
        return [edge for edge in reversed(edges) if edge]

    def _extend_cover(self, start: int) -> None:
        best = self._covers[start]
        score, last = best[-1][0], None
        for edge in (edge for edge in self._ending[start + len(best)] if edge.start >= start):
            gain = self._named[edge], edge.end - edge.start, -1, *edge.merit
            if (total := tuple(map(sum, zip(best[edge.start - start][0], gain, strict=True)))) > score:
                score, last = total, edge
        best.append((score, last))

    def _words_named(self, edge: Edge) -> int:
        """Counts the words that an edge's patterns name, and those that match inside its slots."""
        count = edge.pattern.words
        for child in edge.children:
            if isinstance(child, Edge):
                count += self._named[child] if child in self._named else self._words_named(child)
            elif child != (edge.start, edge.end):
                best = self._covers[child.start]
                while len(best) <= child.end - child.start and self._work_left > 0:
                    self._work_left -= len(self._ending[child.start + len(best)])
                    self._extend_cover(child.start)
                count += best[min(child.end - child.start, len(best) - 1)][0][0]
        return count

    def _read(self, word: str, end: int) -> None:
        self._ending.append([])
        self._waiting.append([])
        self._starts.clear()
        self._pending.clear()
        fits_a_slot = not is_mark(word)
        for prefix, start, children in _Partial(self._index, end - 1, ()), *self._waiting[end - 1]:
            self._queue(prefix.next.get(word), start, children)
            for kind in (Kind.ONE_WORD, Kind.WORDS) if fits_a_slot else ():
                self._queue(prefix.next.get(kind), start, (*children, Slot(end - 1, end)))
            if prefix.is_in_slot and fits_a_slot:
                self._queue(prefix, start, (*children[:-1], Slot(children[-1].start, end)))
        while self._starts and self._can_work():
            start = -heapq.heappop(self._starts)
            partials = list(self._pending[start].values())
            self._waiting[end] += (
                partial for partial in partials if partial.prefix.next or partial.prefix.is_in_slot
            )
            self._finish(start, end, self._edges(partials, end))

    def _can_work(self) -> bool:
        self._work_left -= 1
        self.is_cut_short |= self._work_left < 0
        return self._work_left >= 0

    def _queue(self, prefix: Prefix | None, start: int, children: tuple[Edge | Slot, ...]) -> None:
        """Queues a partial match for its span, unless an equivalent one with as much merit is there."""
        if prefix is None or not self._can_work():
            return
        if start not in self._pending:
            heapq.heappush(self._starts, -start)
        rivals, key = (
            self._pending[start],
            (prefix, *(child.key for child in children if isinstance(child, Edge))),
        )
        if key not in rivals or merit_of(children) > merit_of(rivals[key].children):
            rivals[key] = _Partial(prefix, start, children)

    def _edges(self, partials: Sequence[_Partial], end: int) -> list[Edge]:
        """Returns the edges of one span, without the overridden ones and what was built on them."""
        found = (
            matched(pattern, start, end, children)
            for prefix, start, children in partials
            for pattern in prefix.complete
            if self._can_work()
        )
        direct, blocked = list(filter(None, found)), set[Pattern]()
        while True:
            edges, fired = self._with_unary(direct, blocked)
            if not (overridden := _overridden(fired)):
                return edges
            blocked |= overridden

    def _with_unary(
        self, direct: Iterable[Edge], blocked: set[Pattern]
    ) -> tuple[list[Edge], dict[Pattern, Merit]]:
        """Adds unary patterns, once each in a chain. Returns the edges and each pattern's best merit."""
        best: dict[tuple, Edge] = {}
        fired: dict[Pattern, Merit] = {}
        agenda = [(edge, frozenset[Pattern]()) for edge in direct]
        for edge, chain in agenda:
            if edge.pattern in blocked:
                continue
            fired[edge.pattern] = max(edge.merit, fired.get(edge.pattern, edge.merit))
            if edge.key in best and best[edge.key].rank >= edge.rank:
                continue
            best[edge.key] = edge
            for prefix in _following(self._index, _links(edge)):
                for pattern in (
                    pattern for pattern in prefix.complete if pattern not in chain and self._can_work()
                ):
                    if above := matched(pattern, edge.start, edge.end, (edge,)):
                        agenda.append((above, chain | {pattern}))
        return list(best.values()), fired

    def _finish(self, start: int, end: int, edges: Sequence[Edge]) -> None:
        self._named |= {edge: self._words_named(edge) for edge in edges}
        # One that is made only of slots translates nothing itself.
        if worded := [edge for edge in edges if edge.merit[0]]:
            self._ending[end].append(max(worded, key=lambda edge: (self._named[edge], edge.rank)))
        for edge in (edge for edge in edges if edge.pattern.category):
            links = _links(edge)
            self._waiting[end] += (
                _Partial(p, start, (edge,)) for p in _following(self._index, links) if p.next
            )
            for partial in self._waiting[start]:
                if not self._can_work():
                    return
                for prefix in _following(partial.prefix, links):
                    self._queue(prefix, partial.start, (*partial.children, edge))


def _links(edge: Edge) -> list[Link]:
    category = edge.pattern.category
    return [
        (category,),
        *((category, name, value) for name, value in edge.features.items() if isinstance(value, str)),
    ]


def _following(prefix: Prefix, links: Sequence[Link]) -> list[Prefix]:
    return [prefix.next[link] for link in links if link in prefix.next]


def _overridden(fired: Mapping[Pattern, Merit]) -> set[Pattern]:
    """Finds the patterns that another overrides.

    It does so by name, or else by being of their category, with more words and no less specific parts.
    """
    if len(fired) < 2:
        return set()
    names = {name for pattern in fired for name in pattern.overrides if name != pattern.name}
    # One that is overridden itself overrides nothing.
    names = {name for pattern in fired if pattern.name not in names for name in pattern.overrides}
    if named := {pattern for pattern in fired if pattern.name in names.difference(pattern.overrides)}:
        return named
    best = {pattern.category: pattern for pattern in sorted(fired, key=fired.__getitem__)}
    return {
        pattern
        for pattern in fired
        if pattern.words < best[pattern.category].words
        and not (pattern.is_unary and pattern.items[0].name == pattern.category)
    }
