"""A sentence is worth asking where the hypotheses that fit the answers so far disagree about it."""

import heapq
import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence

from metla_jax.elicit.questions.source_grammar import CONTENT, Features, Node
from metla_jax.elicit.transfer.conditions import Decision
from metla_jax.elicit.transfer.genders import is_gender, with_genders
from metla_jax.elicit.transfer.learning import Transfer
from metla_jax.elicit.transfer.morphology.words import REGULAR
from metla_jax.elicit.transfer.particles import Site
from metla_jax.elicit.transfer.version_space import cell_of

Doubts = dict[Hashable, float]

# How likely an answer is to change the rules, if the sentence has:
_UNKNOWN = 1.0  # a word or a kind of phrase that no answer has
_OPEN = 0.6  # a cell that is empty, a class that is a guess, or rival hypotheses that disagree
DISPUTED = 0.5  # a translation on which no two chains agree
_UNTRIED = 0.25  # a value with which its category was never seen, so that one more constraint would also fit
_UNTRIED_HERE = 0.06  # the same for one small word or one kind of phrase
_UNTRIED_TOGETHER = 0.02  # the same for one cell, or a word that was seen only once


class Doubter:
    """It finds what is in doubt in a sentence.

    `idle` holds the values, as (feature, value), that are known to make no difference.
    """

    def __init__(self, transfer: Transfer, idle: Collection[tuple[str, str]] = ()) -> None:
        self._transfer, self._idle = transfer, idle
        self._tried: Counter[Hashable] = Counter()
        for node in (node for tree in transfer.seen.trees for node in tree.nodes):
            self._tried.update(key for key, _ in self._trials(node, self._features(node)))

    def doubts(self, tree: Node) -> Doubts:
        """Returns each open point in a parse, with the chance that an answer to it changes the rules."""
        found: Doubts = {}
        for node in tree.nodes:
            features = self._features(node)
            found |= {key: weight for key, weight in self._trials(node, features) if key not in self._tried}
            found |= dict(self._open(node, features))
        return found

    def _features(self, node: Node) -> Features:
        features = with_genders(node.features, self._transfer.genders.of)
        words = self._transfer.words.get(node.category)
        return words.inflected(node.lemma, features) if words else features

    def _decisions(self, node: Node) -> list[Decision]:
        transfer, decisions = self._transfer, list[Decision]()
        for is_before in (True, False) if node.production.can_host else ():
            decisions += transfer.particles.get(Site(node.category, is_before), ())
        if node.children:
            return decisions + [
                order for order in [transfer.orders.decisions.get(node.production.shape)] if order
            ]
        words = transfer.words.get(node.category)
        if words and node.lemma in words.entries:
            decisions += [words.entries[node.lemma]] * (node.category not in CONTENT)
        return decisions + (words.affixes if words else [])

    def _trials(self, node: Node, features: Features) -> Iterator[tuple[Hashable, float]]:
        values = [
            pair for pair in features.items() if (pair[0].rpartition("-")[2], pair[1]) not in self._idle
        ]
        kind = node.lemma or node.production.shape
        if node.lemma or node.children[1:]:
            yield (node.category, kind), _UNKNOWN
        yield from (((node.category, pair), _UNTRIED) for pair in values)
        if node.children[1:] or (node.lemma and node.category not in CONTENT):
            yield from (((node.category, kind, pair), _UNTRIED_HERE) for pair in values)
        for decision in self._decisions(node):
            cell = cell_of(features, decision.table.hypothesis)
            yield from (((decision, cell, pair), _UNTRIED_TOGETHER) for pair in values if cell)

    def _open(self, node: Node, features: Features) -> Iterator[tuple[Hashable, float]]:
        for decision in self._decisions(node):
            table = decision.table
            if (outcome := table.get(features)) is None:
                yield (decision, cell_of(features, table.hypothesis)), _OPEN
            for rival in (other for other in table.rivals if other.get(features) not in (outcome, None)):
                yield rival, _OPEN
            for name in filter(is_gender, decision.names):
                if node.features.get(name) in self._transfer.genders.undecided and node.category != "N":
                    yield ("gender", node.features[name]), _OPEN
        if (words := self._transfer.words.get(node.category)) and node.lemma in words.uses:
            if len(words.uses[node.lemma]) == 1 or node.lemma not in words.paradigm.stems:
                yield ("stem", node.lemma), _UNTRIED_HERE
            entry = words.entries[node.lemma].table
            if node.lemma in words.inflections.undecided:
                yield ("inflection", node.lemma, cell_of(features, words.deciding)), _UNTRIED_HERE
            if entry.get(features) is None:  # A word that has been irregular may be so again.
                irregular = sum(text != REGULAR for text in entry.cells.values())
                yield (entry, cell_of(features, entry.hypothesis)), _OPEN * irregular / len(entry.cells)


def most_telling(doubts: Sequence[Mapping[Hashable, float]], count: int) -> list[int]:
    """Picks sentences so that each settles most of what the earlier leave. A common doubt counts more."""
    sharing = Counter(key for raised in doubts for key in raised)
    settled: set[Hashable] = set()

    def loss(at: int) -> float:
        return -sum(
            weight * math.sqrt(sharing[key]) for key, weight in doubts[at].items() if key not in settled
        )

    waiting, chosen = [(loss(at), at) for at in range(len(doubts))], list[int]()
    heapq.heapify(waiting)
    while waiting and len(chosen) < count:
        before, at = heapq.heappop(waiting)
        if (now := loss(at)) > before:
            heapq.heappush(waiting, (now, at))
        else:
            chosen.append(at)
            settled.update(doubts[at])
    return chosen
