"""Cutting two aligned trees at their paired nodes. Each piece is an example for a rule."""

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
                [self.nodes[own] for own in word.children],
            )
        self._inserted = {
            word for word in match.target.words if not any(own in match.sources for own in word.upwards)
        }

    def words(self, has_fillers: bool) -> Iterator[Example]:
        """A word's partner, with the unpaired words that hang from it."""
        for word, facts in self.facts.items():
            partner = self.match.pairs.get(word)
            if partner and not self.match.is_structural(word) and word not in self.match.translations:
                continue  # Its partner translates another word.
            if not (partner := self.match.translations.get(word, partner)):
                if word.tag not in _NAMING and 3 * len(self.match.translations) >= len(self.facts):
                    yield Example(facts, (NOTHING,))
                continue
            piece = _lemma(partner)
            extra = (own for own in partner.children if self._is_inserted(own))
            piece.children = tuple(
                _whole(own) for own in extra if not (has_fillers and _is_omitted(own, word))
            )
            yield Example(facts, (tree_text(piece),))

    def operands(self) -> Iterator[Example]:
        """The function of a word's partner, within any unpaired words between it and the pair above."""
        for word in self.facts:
            if not (partner := self.match.translations.get(word) or self.match.pairs.get(word)):
                continue
            wrappers = self.match.wrappers(word) if self.match.pairs.get(word) is partner else []
            piece = Tree("X", partner.function, slot=1)
            for wrapper in reversed(wrappers) if self._translated.isdisjoint(wrappers) else ():
                outer = _whole(wrapper, [own for own in wrapper.children if self._is_inserted(own)])
                outer.children, piece = (*outer.children, piece), outer
            yield Example(self.facts[word], (tree_text(piece),))

    def fillers(self) -> Iterator[Example]:
        """For each argument that a word lacks, what the target supplies, if anything."""
        for word, partner in ((own, self.match.pairs[own]) for own in self.facts if own in self.match.pairs):
            supplied = {plain_function(own.function): own for own in partner.children}
            for function in set(GOVERNED).difference(plain_function(own.function) for own in word.children):
                if (own := supplied.get(function)) is None or self._is_inserted(own):
                    yield Example(
                        {**self.facts[word], "lacks": function}, (tree_text(_whole(own)) if own else NOTHING,)
                    )

    def features(self, names: Mapping[str, Sequence[str]]) -> Iterator[Example]:
        for node in (self.nodes[word] for word in self.match.target.words):
            for name in names[node.tag]:
                value = node.features.get(name, NOTHING)
                others = ((kind, node.agreeing(kind)) for kind in (ITSELF, SUBJECT))
                agreeing = (
                    AS + kind for kind, other in others if other and other.features.get(name) == value
                )
                yield Example(feature_facts(node, name), (value, *agreeing))

    def orders(self) -> Iterator[Example]:
        """Of a head's dependents, and of those that the source would give it, where the trees disagree."""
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
        """Not if the dictionary has a partner for it that the trees would not allow."""
        return word in self._inserted and self._translated.isdisjoint(word.upwards)


def _is_omitted(argument: Word, source: Word) -> bool:
    function = plain_function(argument.function)
    return function in GOVERNED and all(plain_function(own.function) != function for own in source.children)


def _lemma(word: Word) -> Tree:
    return Tree(word.tag, word=word.lemma, lemma=word.lemma)


def _whole(word: Word, children: Sequence[Word] | None = None) -> Tree:
    own = tuple(map(_whole, word.children if children is None else children))
    return Tree(word.tag, word.function, {}, own, word.lemma, word.lemma)
