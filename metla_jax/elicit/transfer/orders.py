"""The order of each phrase's parts in the translation."""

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
    production: Production
    features: Features
    order: Order  # Of the parts that say something.
    rejected: Order | None = None


def order_of(node: Node, aligned: Aligned) -> Order | None:
    """None if a phrase is torn apart, which no pattern can say."""
    parts = list(zip(node.production.members, node.children, strict=True))
    placed = sorted((at, member.label) for member, child in parts for at in aligned.places[child])
    order = tuple(label for label, _ in groupby(label for _, label in placed))
    return None if any(child.children and order.count(member.label) > 1 for member, child in parts) else order


def silent_values(sentences: Sequence[Aligned]) -> dict[str, tuple[str, str]]:
    """For a category such as the articles, the feature and value with which its words say nothing."""
    uses: dict[str, set[tuple[Production, bool]]] = defaultdict(set)
    for aligned in sentences:
        for leaf in (own for own in aligned.tree.leaves if own.category not in CONTENT):
            uses[leaf.category].add((leaf.production, not aligned.places[leaf]))
    return {
        category: (name, str(value))
        for category, own in uses.items()
        for name, value in sorted(
            {pair for word, is_silent in own if is_silent for pair in word.pattern.features}
        )
        if all(((name, value) in word.pattern.features) == is_silent for word, is_silent in own)
        and all(name in dict(word.pattern.features) for word, _ in own)
        and not all(is_silent for _, is_silent in own)
    }


class Orders:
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
        self.seen = {shape: {frozenset(own.order) for own in group} for shape, group in by_shape.items()}
        self.decisions = {shape: self._learned(group, silent, prior) for shape, group in by_shape.items()}

    def completed(self, production: Production, order: Order = ()) -> Order:
        """With each missing part where the category's other phrases put it, or else as in the source."""
        labels = [member.label for member in production.members]

        def merit(own: Order) -> tuple[int, int]:
            pairs = list(combinations(own, 2))
            counts = (
                (self._precedes[production.category, a, b], self._precedes[production.category, b, a])
                for a, b in pairs
            )
            votes = sum((ahead > behind) - (ahead < behind) for ahead, behind in counts)
            return votes, sum(labels.index(a) < labels.index(b) for a, b in pairs)

        known = Counter(label for key in self._precedes if key[0] == production.category for label in key[1:])
        for label in sorted((own for own in labels if own not in order), key=lambda own: -known[own]):
            order = max(((*order[:at], label, *order[at:]) for at in range(len(order) + 1)), key=merit)
        return order

    def _learned(
        self, phrases: Sequence[Phrase], silent: Mapping[str, tuple[str, str]], prior: Diagnostics
    ) -> Decision[Order]:
        production, seen = phrases[0].production, Counter(phrase.order for phrase in phrases)
        fullest = [own for own in seen if not any(own != other and _is_part(own, other) for other in seen)]
        fitting = {
            own: [self.completed(production, full) for full in fullest if _is_part(own, full)] for own in seen
        }
        quiet = {own.label: silent[own.category] for own in production.members if own.category in silent}

        def spoken(order: Order, features: Features) -> Order:
            return tuple(
                own for own in order if own not in quiet or features.get(quiet[own][0]) != quiet[own][1]
            )

        # An example that fits several orders is evidence for none.
        positive = {
            at: orders.pop()
            for at, phrase in enumerate(phrases)
            if len(orders := {spoken(own, phrase.features) for own in fitting[phrase.order]}) == 1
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
        return decide(table, prior.like, min(table.cells.values(), key=lambda own: (len(own), -counts[own])))


def _is_part(order: Order, full: Order) -> bool:
    return order == tuple(label for label in full if label in order)
