"""Finds which nodes of two trees correspond (Grishman and Kosaka, section 2.2).

The source's nodes are paired from the bottom up, and dominance is kept in both directions. A match scores for
each pair, more for one that the dictionary licenses, and less the further a node is from the pairs below it.
Branch and bound finds the best. Sets of target nodes are bit masks.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from metla_jax.trees.evidence.dictionary import Licences
from metla_jax.trees.treebanks.tree import Word, plain_function

PAIR_SCORE, LICENCE_SCORE = 1.0, 3.0
_STEP_PRICE = 0.25  # For each unpaired node between a pair and the pair above it.
_CLAUSE_PRICE = 0.1  # Less for a clause, since one language may use that where the other has a preposition.
_CLAUSES = "acl", "advcl"
_SURE = 0.3
_MOST_TRIALS = 20_000


@dataclass(eq=False)
class Match:
    """Holds a source tree, a target tree, and the pairs of their words."""

    source: Word
    target: Word
    licences: Licences
    pairs: dict[Word, Word]  # The two tops are among them.
    score: float
    is_proven: bool  # Or else the search gave up, and this is its best.

    @cached_property
    def sources(self) -> dict[Word, Word]:
        """Maps each paired target word to its source."""
        return {target: source for source, target in self.pairs.items()}

    @cached_property
    def translations(self) -> dict[Word, Word]:
        """Pairs words by the dictionary: first where the trees allow it, and then wherever it is sure."""
        found = {a: b for a, b in self.pairs.items() if (a.place, b.place) in self.licences}
        for (at, to), licence in sorted(self.licences.items(), key=lambda entry: -entry[1]):
            one, other = self.source.words[at], self.target.words[to]
            if licence >= _SURE and one not in found and other not in found.values():
                found[one] = other
        return found

    def is_structural(self, source: Word) -> bool:
        """Tells whether only their daughters pair a word with its partner."""
        return (
            source.place >= 0
            and source not in self.translations
            and self.pairs[source] not in self.translations.values()
        )

    def wrappers(self, source: Word) -> list[Word]:
        """Lists the target's unpaired nodes around a pair, such as a relative clause, from the outside in."""
        found, node = list[Word](), self.pairs[source].parent
        while node and node not in self.sources:
            found.insert(0, node)
            node = node.parent
        return found


def price_of_passing(node: Word) -> float:
    """Returns what an unpaired node costs a match, if it lies between a pair and the pair above."""
    return _CLAUSE_PRICE if plain_function(node.function) in _CLAUSES else _STEP_PRICE


def align(source: Word, target: Word, licences: Licences) -> Match:
    """Finds the best match of two trees, or the best so far if the search takes too long."""
    search = _Search(source, target, licences)
    search.extend(0, 0.0, 0, 0)
    return Match(source, target, licences, search.best, search.best_score, search.trials <= _MOST_TRIALS)


class _Search:
    def __init__(self, source: Word, target: Word, licences: Licences) -> None:
        self.best, self.best_score, self.trials = {source: target}, float("-inf"), 0
        self._top, self._target, self._licences = source, target, licences
        self._nodes = _depth_first(source)[:-1]
        self._pairs: dict[Word, Word] = {}
        self._bit = {node: 1 << at for at, node in enumerate(target.upwards)}
        self._below = {node: sum(self._bit[lower] for lower in node.upwards[:-1]) for node in target.upwards}
        self._depth = {
            source: 0.0,
            target: 0.0,
        }  # The price of passing all the nodes above, and the node itself.
        for node in (*source.upwards[-2::-1], *target.upwards[-2::-1]):
            self._depth[node] = self._depth[node.parent or node] + price_of_passing(node)
        places = {node.place: node for node in target.words}
        self._licensed = {
            node: [places[to] for at, to in licences if at == node.place] for node in self._nodes
        }
        self._inner = [node for node in target.words if node.children]
        self._hopes = [0.0]  # The most that the remaining nodes can score.
        for node in reversed(self._nodes):
            could_pair = any(self._licensed[lower] for lower in node.upwards)
            most = max(
                (licences[node.place, target_word.place] for target_word in self._licensed[node]), default=0
            )
            self._hopes.insert(0, self._hopes[0] + could_pair * PAIR_SCORE + LICENCE_SCORE * most)

    def extend(self, at: int, score: float, used: int, shut: int) -> None:
        """Tries each partner for the node `at`. `shut` has the target nodes that are paired, or below one."""
        if score + self._hopes[at] <= self.best_score + 1e-9:
            return
        if at == len(self._nodes):
            if (
                score := score - self._distance(list(self._nearest(self._top)), self._top, self._target)
            ) > self.best_score:
                self.best, self.best_score = {**self._pairs, self._top: self._target}, score
            return
        self.trials += 1
        node = self._nodes[at]
        nearest = list(self._nearest(node))
        inside = 0
        for paired in nearest:
            inside |= self._bit[self._pairs[paired]] | self._below[self._pairs[paired]] & used
        options = []
        for other in {**dict.fromkeys(self._licensed[node]), **dict.fromkeys(self._inner if inside else ())}:
            if not shut & self._bit[other] and self._below[other] & used == inside:
                licence = self._licences.get((node.place, other.place), 0)
                options.append(
                    (PAIR_SCORE + LICENCE_SCORE * licence - self._distance(nearest, node, other), other)
                )
        for gain, other in sorted(options, key=lambda option: -option[0]):
            self._pairs[node] = other
            self.extend(
                at + 1, score + gain, used | self._bit[other], shut | self._bit[other] | self._below[other]
            )
            del self._pairs[node]
            if self.trials > _MOST_TRIALS:
                return
        self.extend(at + 1, score, used, shut)

    def _nearest(self, node: Word) -> Iterator[Word]:
        """Yields the paired nodes below a node that have no paired one in between."""
        for child in node.children:
            yield from [child] if child in self._pairs else self._nearest(child)

    def _distance(self, nearest: list[Word], node: Word, other: Word) -> float:
        depth = self._depth
        parents = (word.parent or word for below in nearest for word in (below, self._pairs[below]))
        return sum(depth[parent] for parent in parents) - len(nearest) * (depth[node] + depth[other])


def _depth_first(node: Word) -> list[Word]:
    return [*(lower for child in node.children for lower in _depth_first(child)), node]
