"""Cuts two aligned trees at their paired nodes. Each piece is an example for a rule."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from metla_jax.lexical.decisions.tables import Example
from metla_jax.trees.evidence.aligner import Match
from metla_jax.trees.transfer.facts import (
    AS,
    ITSELF,
    NOTHING,
    SUBJECT,
    Node,
    feature_facts,
    in_order,
    order_facts,
    source_facts,
)
from metla_jax.trees.treebanks.brackets import tree_text
from metla_jax.trees.treebanks.tree import GOVERNED, Tree, Word, plain_function

KEEP, SWAP = "keep", "swap"
# Such a word without a partner shows a gap in the dictionary, as does any in a sentence with few pairs.
_NAMING = "NOUN", "PROPN", "NUM"


class Cut:
    """Yields, from one match, the examples for each table of transfer rules."""

    def __init__(self, match: Match, classes: Mapping[str, str]) -> None:
        self.match = match
        self.facts = {word: source_facts(word, classes) for word in match.source.words}
        self._translated = set(match.translations.values())
        sources = {**match.sources, **{target: source for source, target in match.translations.items()}}
        self.nodes = {
            word: Node(
                word.lemma,
                word.tag,
                word.function,
                sources.get(word),
                features=dict(word.features),
                form=word.form,
            )
            for word in match.target.upwards
        }
        for word, node in self.nodes.items():
            node.parent, node.children = (
                self.nodes[word.parent] if word.parent else None,
                [self.nodes[child] for child in word.children],
            )
        self._inserted = {
            word for word in match.target.words if not any(lower in match.sources for lower in word.upwards)
        }

    def words(self, has_fillers: bool) -> Iterator[Example]:
        """Yields each word's partner, with the unpaired words that hang from it."""
        for word, facts in self.facts.items():
            partner = self.match.pairs.get(word)
            if partner and not self.match.is_structural(word) and word not in self.match.translations:
                continue  # Its partner translates another word.
            if not (partner := self.match.translations.get(word, partner)):
                if word.tag not in _NAMING and 3 * len(self.match.translations) >= len(self.facts):
                    yield Example(facts, (NOTHING,))
                continue
            piece = _lemma(partner)
            extra = (child for child in partner.children if self._is_inserted(child))
            piece.children = tuple(
                _subtree(child) for child in extra if not (has_fillers and _is_omitted(child, word))
            )
            yield Example(facts, (tree_text(piece),))

    def operands(self) -> Iterator[Example]:
        """Yields the function of each word's partner, within any unpaired words up to the pair above."""
        for word in self.facts:
            if not (partner := self.match.translations.get(word) or self.match.pairs.get(word)):
                continue
            wrappers = self.match.wrappers(word) if self.match.pairs.get(word) is partner else []
            piece = Tree("X", partner.function, slot=1)
            for wrapper in reversed(wrappers) if self._translated.isdisjoint(wrappers) else ():
                outer = _subtree(wrapper, [child for child in wrapper.children if self._is_inserted(child)])
                outer.children, piece = (*outer.children, piece), outer
            yield Example(self.facts[word], (tree_text(piece),))

    def fillers(self) -> Iterator[Example]:
        """Yields, for each argument that a word lacks, what the target supplies, if anything."""
        for word, partner in (
            (word, self.match.pairs[word]) for word in self.facts if word in self.match.pairs
        ):
            supplied = {plain_function(child.function): child for child in partner.children}
            for function in set(GOVERNED).difference(
                plain_function(child.function) for child in word.children
            ):
                if (filler := supplied.get(function)) is None or self._is_inserted(filler):
                    yield Example(
                        {**self.facts[word], "lacks": function},
                        (tree_text(_subtree(filler)) if filler else NOTHING,),
                    )

    def features(self, names: Mapping[str, Sequence[str]]) -> Iterator[Example]:
        """Yields each target word's value for each feature of its tag, and what that agrees with."""
        for node in (self.nodes[word] for word in self.match.target.words):
            for name in names[node.tag]:
                value = node.features.get(name, NOTHING)
                others = ((kind, node.agreeing(kind)) for kind in (ITSELF, SUBJECT))
                agreeing = (
                    AS + kind for kind, other in others if other and other.features.get(name) == value
                )
                yield Example(feature_facts(node, name), (value, *agreeing))

    def orders(self) -> Iterator[Example]:
        """Yields the order of a head's dependents, and of those that the source's tree would give it."""
        places = {node: word.place for word, node in self.nodes.items()}
        translating = {node.source: node for node in self.nodes.values() if node.source}

        def below(word: Word) -> Iterator[Node]:
            for child in word.children:
                yield from [translating[child]] if child in translating else below(child)

        for head in (self.nodes[word] for word in self.match.target.words):
            parts = dict.fromkeys([*head.children, *(below(head.source) if head.source else ())])
            for one, other in combinations(in_order(head, parts), 2):
                yield Example(order_facts(head, one, other), (KEEP if places[one] < places[other] else SWAP,))

    def _is_inserted(self, word: Word) -> bool:
        """Tells whether a word and all below it lack a partner, both in the trees and in the dictionary."""
        return word in self._inserted and self._translated.isdisjoint(word.upwards)


def _is_omitted(argument: Word, source: Word) -> bool:
    function = plain_function(argument.function)
    return function in GOVERNED and all(
        plain_function(child.function) != function for child in source.children
    )


def _lemma(word: Word) -> Tree:
    return Tree(word.tag, word=word.lemma, lemma=word.lemma)


def _subtree(word: Word, children: Sequence[Word] | None = None) -> Tree:
    subtrees = tuple(map(_subtree, word.children if children is None else children))
    return Tree(word.tag, word.function, {}, subtrees, word.lemma, word.lemma)
