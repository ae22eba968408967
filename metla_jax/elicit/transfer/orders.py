"""The order of each phrase's parts in the translation is learned here."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations, groupby
from typing import NamedTuple

from metla_jax.elicit.links.owners import Aligned
from metla_jax.elicit.questions.diagnostics import Diagnostics
from metla_jax.elicit.questions.source_grammar import CONTENT, Features, Node, Production
from metla_jax.elicit.transfer.conditions import Decision, decide
from metla_jax.elicit.transfer.version_space import Evidence, Examples, converge

Order = tuple[str, ...]  # The labels of the parts. One that is said twice stands twice.
Shape = tuple[str, ...]


class Phrase(NamedTuple):
    """This records one use of a phrase, with the order that its parts were said in."""

    production: Production
    features: Features
    order: Order  # Of the parts that say something.
    rejected: Order | None = None


def order_of(node: Node, aligned: Aligned) -> Order | None:
    """Returns the order of a phrase's parts, or None if one is torn apart, which no pattern can say."""
    parts = list(zip(node.production.members, node.children, strict=True))
    placed = sorted((at, member.label) for member, child in parts for at in aligned.places[child])
    order = tuple(label for label, _ in groupby(label for _, label in placed))
    return None if any(child.children and order.count(member.label) > 1 for member, child in parts) else order


def silent_values(sentences: Sequence[Aligned]) -> dict[str, tuple[str, str]]:
    """Finds, for a category such as the articles, the feature and value with which its words say nothing."""
    uses: dict[str, set[tuple[Production, bool]]] = defaultdict(set)
    for aligned in sentences:
        for leaf in (node for node in aligned.tree.leaves if node.category not in CONTENT):
            uses[leaf.category].add((leaf.production, not aligned.places[leaf]))
    return {
        category: (name, str(value))
        for category, words in uses.items()
        for name, value in sorted(
            {pair for word, is_silent in words if is_silent for pair in word.pattern.features}
        )
        if all(((name, value) in word.pattern.features) == is_silent for word, is_silent in words)
        and all(name in dict(word.pattern.features) for word, _ in words)
        and not all(is_silent for _, is_silent in words)
    }


class Orders:
    """It learns, for each shape of phrase, a decision among the orders that were seen."""

    def __init__(
        self, phrases: Sequence[Phrase], silent: Mapping[str, tuple[str, str]], prior: Diagnostics
    ) -> None:
        self._precedes = Counter(
            (phrase.production.category, *pair)
            for phrase in phrases
            for pair in combinations(phrase.order, 2)
        )
        by_shape: dict[Shape, list[Phrase]] = defaultdict(list)
        for phrase in phrases:
            by_shape[phrase.production.shape].append(phrase)
        self.seen = {
            shape: {frozenset(phrase.order) for phrase in group} for shape, group in by_shape.items()
        }
        self.decisions = {shape: self._learned(group, silent, prior) for shape, group in by_shape.items()}

    def completed(self, production: Production, order: Order = ()) -> Order:
        """Puts each missing part where the category's other phrases put it, or else as in the source."""
        labels = [member.label for member in production.members]

        def merit(candidate: Order) -> tuple[int, int]:
            pairs = list(combinations(candidate, 2))
            counts = (
                (self._precedes[production.category, a, b], self._precedes[production.category, b, a])
                for a, b in pairs
            )
            votes = sum((ahead > behind) - (ahead < behind) for ahead, behind in counts)
            return votes, sum(labels.index(a) < labels.index(b) for a, b in pairs)

        known = Counter(label for key in self._precedes if key[0] == production.category for label in key[1:])
        for label in sorted((name for name in labels if name not in order), key=lambda name: -known[name]):
            order = max(((*order[:at], label, *order[at:]) for at in range(len(order) + 1)), key=merit)
        return order

    def _learned(
        self, phrases: Sequence[Phrase], silent: Mapping[str, tuple[str, str]], prior: Diagnostics
    ) -> Decision[Order]:
        production, seen = phrases[0].production, Counter(phrase.order for phrase in phrases)
        fullest = [
            order for order in seen if not any(order != other and _is_part(order, other) for other in seen)
        ]
        fitting = {
            order: [self.completed(production, full) for full in fullest if _is_part(order, full)]
            for order in seen
        }
        quiet = {
            member.label: silent[member.category]
            for member in production.members
            if member.category in silent
        }

        def spoken(order: Order, features: Features) -> Order:
            return tuple(
                label
                for label in order
                if label not in quiet or features.get(quiet[label][0]) != quiet[label][1]
            )

        # An example that fits several orders is evidence for none.
        positive = {
            at: orders.pop()
            for at, phrase in enumerate(phrases)
            if len(orders := {spoken(order, phrase.features) for order in fitting[phrase.order]}) == 1
        }
        negative = [
            (at, order)
            for at, phrase in enumerate(phrases)
            for order in set(positive.values())
            if phrase.rejected and _is_part(phrase.rejected, order) and not _is_part(phrase.order, order)
        ]
        examples = Examples([phrase.features for phrase in phrases], prior.likeliest)
        seed = examples.hypothesis(name for name, _ in quiet.values())
        table = converge(examples, Evidence(positive, negative), seed, kept=seed)
        counts = Counter(positive.values())
        return decide(
            table, prior.like, min(table.cells.values(), key=lambda order: (len(order), -counts[order]))
        )


def _is_part(order: Order, full: Order) -> bool:
    return order == tuple(label for label in full if label in order)
