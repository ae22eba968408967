"""A beam search says a sentence's options in the target's order, and keeps the best ways to do so."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from metla_jax.rules.metla4.fragments import FOLLOWS, GOES_BACK, SKIPS
from metla_jax.rules.metla4.options import Option
from metla_jax.rules.metla4.order import REACH
from metla_jax.rules.metla4.usage import Contexts, Usage
from metla_jax.rules.metla4.weights import Weights
from metla_jax.text.pieces import END

_BEAM, _TRIALS, _ADDING = 12, 90, 5
_LONGEST_JUMP = 8
_ENDING = [(END, END, END)]


class Arc(NamedTuple):
    """An arc says one option after a node. `measures` are those that depend on the option's place."""

    score: float  # Of the best path that ends with it.
    before: "Node"
    option: Option | None  # None ends the sentence.
    measures: tuple[float, ...]


class Node:
    """Paths meet in a node if they have covered the same words, and nothing to come can tell them apart."""

    __slots__ = ("arcs", "contexts", "covered", "last", "score")

    def __init__(self, covered: int, contexts: Contexts, last: int, score: float) -> None:
        self.covered = covered  # A bit for each word.
        self.contexts, self.score = contexts, score
        self.last = last  # Where the last option that said anything ends.
        self.arcs: list[Arc] = []


class _Move(NamedTuple):
    covered: int
    regret: float
    outlook: float  # With the estimate for the words that it leaves.
    options: Sequence[Option]


class Search:
    """Builds the lattice of one sentence."""

    def __init__(
        self,
        spans: Mapping[tuple[int, int], Sequence[Option]],
        added: Sequence[Option],
        regrets: Sequence[Sequence[float]],
        usage: Usage,
        weights: Weights,
    ) -> None:
        self._added, self._regrets, self._usage, self._weights = added, regrets, usage, weights
        self._length = len(regrets)
        self._starting: list[list[Sequence[Option]]] = [[] for _ in regrets]
        for (start, _), options in sorted(spans.items()):
            self._starting[start].append(options)
        self._futures: dict[int, float] = {(1 << self._length) - 1: 0.0}
        self._moves: dict[int, list[_Move]] = {}

    def run(self) -> Node:
        """Returns the node in which all complete translations end."""
        waiting: list[list[tuple]] = [[] for _ in range(self._length + 1)]
        nodes, numbers, jump = [Node(0, self._usage.start, 0, 0.0)], count(), self._weights.jump
        for size in range(self._length + 1):
            nodes = self._best(self._tried(waiting[size])) if size else nodes
            nodes += self._with_added_words(nodes)
            for node in nodes if size < self._length else ():
                for move in self._moves_from(node.covered):
                    option = move.options[0]
                    base = (
                        node.score + move.outlook + jump * min(abs(option.start - node.last), _LONGEST_JUMP)
                    )
                    entry = -base - option.estimate, next(numbers), base, node, move, 0
                    waiting[size + option.end - option.start].append(entry)
        final = Node(nodes[0].covered, self._usage.unknown, 0, 0.0)
        for node in nodes:
            usage, _ = self._usage.score(node.contexts, _ENDING)
            final.arcs.append(Arc(node.score + self._of_usage(usage), node, None, (*usage, 0.0, 0.0, 0.0)))
        final.score = max(arc.score for arc in final.arcs)
        return final

    def _tried(self, waiting: list[tuple]) -> dict[tuple, Node]:
        """Scores the most promising steps in full."""
        heapq.heapify(waiting)
        nodes: dict[tuple, Node] = {}
        for _ in range(_TRIALS):
            if not waiting:
                break
            _, number, base, node, move, rank = heapq.heappop(waiting)
            self._extend(nodes, node, move.options[rank], move.covered, move.regret)
            if rank + 1 < len(move.options):
                heapq.heappush(
                    waiting, (-base - move.options[rank + 1].estimate, number, base, node, move, rank + 1)
                )
        return nodes

    def _extend(
        self, nodes: dict[tuple, Node], node: Node, option: Option, covered: int, regret: float
    ) -> None:
        weights, last = self._weights, node.last
        usage, contexts = self._usage.score(node.contexts, option.views)
        jump, turn = 0, 0.0
        if not option.pieces:
            last = option.end if last == option.start else last
        elif option.end:
            jump, last = min(abs(option.start - last), _LONGEST_JUMP), option.end
            turn = option.turns[FOLLOWS if not jump else GOES_BACK if option.start < node.last else SKIPS]
        score = (
            node.score
            + option.score
            + weights.word_usage * usage[0]
            + weights.class_usage * usage[1]
            + weights.ending_usage * usage[2]
            + weights.order * regret
            + weights.jump * jump
            + weights.neighbours * turn
        )
        if (reached := nodes.get(key := (covered, contexts, last))) is None:
            reached = nodes[key] = Node(covered, contexts, last, score)
        elif score > reached.score:
            reached.score = score
        reached.arcs.append(Arc(score, node, option, (*usage, regret, jump, turn)))

    def _of_usage(self, usage: Sequence[float]) -> float:
        weights = self._weights
        return (
            weights.word_usage * usage[0] + weights.class_usage * usage[1] + weights.ending_usage * usage[2]
        )

    def _best(self, nodes: Mapping[tuple, Node], most: int = _BEAM) -> list[Node]:
        return sorted(nodes.values(), key=lambda node: -node.score - self._future(node.covered))[:most]

    def _with_added_words(self, nodes: Sequence[Node]) -> list[Node]:
        """Adds a word that translates nothing, where usage has it after the last word or one of its class."""
        longer: dict[tuple, Node] = {}
        for node in nodes[:_ADDING]:
            words, classes, _ = node.contexts
            for option in self._added:
                if option.views[0][0] in words.chances or option.views[0][1] in classes.chances:
                    self._extend(longer, node, option, node.covered, 0.0)
        return self._best(longer, _ADDING)

    def _future(self, covered: int) -> float:
        """Estimates the score of the words that are left, in any order."""
        pending = [covered]
        while pending:  # A long sentence would be too deep for recursion.
            if (done := pending[-1]) in self._futures:
                pending.pop()
                continue
            first = (~done & done + 1).bit_length() - 1
            ways = [
                (done | mask, options[0].estimate)
                for options in self._starting[first]
                if not done & (mask := (1 << options[0].end) - (1 << first))
            ]
            if unknown := [after for after, _ in ways if after not in self._futures]:
                pending += unknown
            else:
                self._futures[done] = max(estimate + self._futures[after] for after, estimate in ways)
        return self._futures[covered]

    def _moves_from(self, covered: int) -> list[_Move]:
        if covered in self._moves:
            return self._moves[covered]
        first = (~covered & covered + 1).bit_length() - 1
        left = [at for at in range(first, min(first + 2 * REACH, self._length)) if not covered >> at & 1]
        moves = self._moves[covered] = []
        regrets, weight = self._regrets, self._weights.order
        totals = {at: sum(map(regrets[at].__getitem__, left)) for at in left}
        for start in left:
            if start > first + REACH:
                break
            for options in self._starting[start]:
                end = options[0].end
                if covered & (mask := (1 << end) - (1 << start)):
                    break
                regret = (
                    totals[start]
                    if end == start + 1
                    else sum(totals[at] - sum(regrets[at][start:end]) for at in range(start, end))
                )
                if regret < 12 or start == first:
                    moves.append(
                        _Move(covered | mask, regret, weight * regret + self._future(covered | mask), options)
                    )
        return moves


def best_paths(final: Node) -> Iterator[tuple[float, list[Arc]]]:
    """Yields the lattice's paths with their scores, the best first."""
    numbers = count()
    waiting: list[tuple[float, int, Arc, tuple | None]] = [
        (-arc.score, next(numbers), arc, None) for arc in final.arcs
    ]
    heapq.heapify(waiting)
    while waiting:
        cost, _, arc, rest = heapq.heappop(waiting)
        while arcs := arc.before.arcs:
            rest, best = (arc, rest), max(arcs, key=lambda other: other.score)
            for other in arcs:
                if other is not best:
                    heapq.heappush(waiting, (cost + best.score - other.score, next(numbers), other, rest))
            arc = best
        path = [arc]
        while rest:
            arc, rest = rest
            path.append(arc)
        yield -cost, path
