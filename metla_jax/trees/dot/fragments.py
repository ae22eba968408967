"""Weighs and indexes fragments, so that they are ready to be composed."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from metla_jax.trees.treebanks.brackets import escaped, label_text
from metla_jax.trees.treebanks.tree import Tree, tag_of

Label = tuple[str, str]  # Of two linked nodes.
Symbol = str | Label

LEMMA = "~"  # Ends the labels of a slot for a lemma.
DISCARD_WEIGHT = 0.01  # For each use of Discard, so that a grammatical derivation nearly always wins.


@dataclass(eq=False)
class Fragment:
    """Holds two linked pieces of trees, with their count."""

    source: Tree
    target: Tree | None  # One of a single language has none, and says its own brackets.
    count: float
    line: int = 0
    chance: float = 0.0
    says: tuple[str | int | Tree, ...] = ()  # Words, slots from 0, and slots for lemmas.
    is_guess: bool = False  # It is in no treebank, but made up for a word that nothing covers.
    takes_lemma: bool = False

    @property
    def label(self) -> Label:
        return self.source.label, (self.target or self.source).label


@dataclass(eq=False)
class Prefix:
    """Holds the fragments whose source words and slots begin alike, as a node of a trie."""

    next: dict[Symbol, "Prefix"] = field(default_factory=dict)
    ending: dict[Label, list[Fragment]] = field(default_factory=dict)  # The likeliest first.
    totals: dict[Label, float] = field(default_factory=dict)
    hope: float = 0.0  # The best that any of them could make of it.


class Fragments:
    """Indexes fragments, and gives each as its chance its share of those with the same root labels.

    DOT1 fills the target's slots from left to right whatever they are linked to, and so is not `by_links`.
    """

    def __init__(self, fragments: Iterable[Fragment], by_links: bool = True) -> None:
        self.all, self.index = list(fragments), Prefix()
        totals = Counter[Label]()
        for fragment in self.all:
            fragment.takes_lemma = any(leaf.takes_lemma for leaf in fragment.source.leaves)
            totals[fragment.label] += 0 if fragment.takes_lemma else fragment.count  # type: ignore[assignment]
        self.priors = {label: total / max(sum(totals.values()), 1) for label, total in totals.items()}
        self.words: set[str] = set()
        self.tags: dict[str, Counter[Label]] = defaultdict(Counter)  # The labels that single words have.
        for fragment in self.all:
            fragment.chance = (
                fragment.count
                / max(totals[fragment.label], fragment.count)
                * DISCARD_WEIGHT**fragment.takes_lemma
            )
            fragment.says = tuple(
                _said(fragment.target, by_links) if fragment.target else _brackets(fragment.source)
            )
            if fragment.source.word:
                self.tags[fragment.source.label][fragment.label] += 1
        for fragment in sorted(self.all, key=lambda fragment: -fragment.chance):
            self._add(fragment)
        self.unary = self._unary_order()

    def _add(self, fragment: Fragment) -> None:
        targets = {leaf.slot: leaf for leaf in (fragment.target or fragment.source).leaves if leaf.slot}
        prefix, hope = self.index, fragment.chance * self.priors[fragment.label]
        for leaf in fragment.source.leaves:
            symbol = leaf.word or (
                lemma_label(leaf, targets[leaf.slot])
                if leaf.takes_lemma
                else (leaf.label, targets[leaf.slot].label)
            )
            prefix = prefix.next.get(symbol) or prefix.next.setdefault(symbol, Prefix())
            prefix.hope = max(prefix.hope, hope)
            self.words.add(leaf.word)
        prefix.ending.setdefault(fragment.label, []).append(fragment)
        prefix.totals[fragment.label] = prefix.totals.get(fragment.label, 0) + fragment.chance

    def _unary_order(self) -> dict[Label, int]:
        """Ranks each label before those that can be made from it alone. A cycle loses its rarest fragment."""
        alone = {label: prefix for label, prefix in self.index.next.items() if isinstance(label, tuple)}
        while True:
            try:
                order = list(
                    TopologicalSorter(
                        {label: prefix.ending for label, prefix in alone.items()}
                    ).static_order()
                )
                return {label: rank for rank, label in enumerate(reversed(order))}
            except CycleError as error:
                above, below = min(
                    zip(error.args[1], error.args[1][1:], strict=False),
                    key=lambda link: alone[link[1]].totals[link[0]],
                )
                del alone[below].ending[above], alone[below].totals[above]


def lemma_label(source: Tree, target: Tree) -> Label:
    """Returns the label of a slot for a lemma, from the parts of speech of its two words."""
    return tag_of(source) + LEMMA, tag_of(target) + LEMMA


def _said(target: Tree, by_links: bool) -> Iterator[str | int | Tree]:
    slots = 0
    for leaf in target.leaves:
        yield leaf if leaf.takes_lemma else leaf.word or (leaf.slot - 1 if by_links else slots)
        slots += bool(leaf.slot)


def _brackets(node: Tree) -> Iterator[str | int]:
    yield f"({label_text(node)}"
    if not node.children:
        yield node.slot - 1 if node.slot else escaped(node.word)
    for child in node.children:
        yield from _brackets(child)
    yield ")"
