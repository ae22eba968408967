"""Translates a parsed sentence, by transfer to a target structure and then by generation."""

import functools
import math
from collections.abc import Mapping
from itertools import combinations

from metla_jax.lexical.decisions.lists import Facts, Rule
from metla_jax.lexical.decisions.tables import Table
from metla_jax.trees.spelling.forms import form_facts, inflect
from metla_jax.trees.transfer.cutting import SWAP
from metla_jax.trees.transfer.facts import (
    AS,
    NOTHING,
    Node,
    feature_facts,
    in_order,
    order_facts,
    source_facts,
)
from metla_jax.trees.treebanks.brackets import read_trees
from metla_jax.trees.treebanks.tree import GOVERNED, TOP, Tree, Word, plain_function


@functools.lru_cache(1 << 14)
def piece_of(result: str) -> Tree:
    """Parses the result of a rule into its tree."""
    return next(read_trees(result, has_slots=True))


class Transferred:
    """Translates one sentence into `words`, and keeps the rules that made it."""

    def __init__(
        self,
        top: Word,
        tables: Mapping[str, Table],
        classes: Mapping[str, str],
        features: Mapping[str, list[str]],
    ) -> None:
        self._tables, self._classes = tables, classes
        self.fired: list[Rule] = []
        self.unknown: list[str] = []
        self.top = Node(TOP, TOP, "")
        for word in top.children:
            self._transfer(word, self.top)
        for node in self.top.upwards:
            _drop_doubles(node)
        self.chance = math.prod(rule.chance for rule in self.fired)
        nodes = self.top.upwards[-2::-1]
        for node in nodes:
            rules = (
                (name, self._find("features", feature_facts(node, name)))
                for name in features.get(node.tag, ())
            )
            node.features = {
                name: rule.result for name, rule in rules if rule and rule.result != NOTHING
            } | node.features
        values = [{name: value for name in node.features if (value := _agreed(node, name))} for node in nodes]
        for node, agreed in zip(nodes, values, strict=True):
            node.features = agreed
            self._inflect(node)
        self.words = [node.form for child in self.top.children for node in self._ordered(child)]

    def _find(self, table: str, facts: Facts) -> Rule | None:
        if rule := self._tables[table].find(facts):
            self.fired.append(rule)
        return rule

    def _transfer(self, word: Word, head: Node) -> None:
        """Transfers a word and its dependents. Those of a word that is dropped go to its head."""
        facts = source_facts(word, self._classes)
        rule = self._find("words", facts)
        if not rule or rule.result != NOTHING:
            piece = piece_of(rule.result) if rule else Tree(word.tag, word=word.form, lemma=word.lemma)
            head = self._placed(piece, word, head, self._find("operands", facts))
            head.is_copied = not rule
            self.unknown += [word.form] * head.is_copied
            present = {plain_function(child.function) for child in word.children}
            for function in (
                function for function in GOVERNED if function not in present and self._tables["fillers"].rules
            ):
                if (
                    filler := self._tables["fillers"].find({**facts, "lacks": function})
                ) and filler.result != NOTHING:
                    self.fired.append(filler)
                    _inserted(piece_of(filler.result), head)
        for child in word.children:
            self._transfer(child, head)

    def _placed(self, piece: Tree, word: Word, head: Node, operand: Rule | None) -> Node:
        place = piece_of(operand.result) if operand else Tree("X", word.function, slot=1)
        while not place.slot:
            # Two phrases that call for the same clause share it.
            same = (
                child
                for child in head.children
                if not child.source and (child.lemma, child.function) == (place.lemma, place.function)
            )
            inner = next(child for child in place.children if any(node.slot for node in child.walk()))
            head, place = next(same, None) or _inserted(place, head, inner), inner
        node = _inserted(piece, head)
        node.source, node.function = word, place.function
        return node

    def _inflect(self, node: Node) -> None:
        if node.form and not node.is_copied:
            return
        facts = form_facts(node.lemma, node.tag, node.features, node.source.lemma if node.source else "")
        node.form, rule = inflect(
            self._tables["forms"], facts, node.source.form if node.source and node.is_copied else ""
        )
        self.fired += [rule] if rule else []

    def _ordered(self, head: Node) -> list[Node]:
        """Orders a phrase's words. Each part goes after as many as the rules put before it."""
        parts = in_order(head, head.children)
        before = dict.fromkeys(parts, 0)
        for one, other in combinations(parts, 2):
            rule = self._find("order", order_facts(head, one, other))
            is_swapped = rule.result == SWAP if rule else _place(other, head) < _place(one, head)
            before[one if is_swapped else other] += 1
        ordered = sorted(parts, key=lambda part: (before[part], _place(part, head)))
        return [node for part in ordered for node in ([part] if part is head else self._ordered(part))]


def _place(node: Node, head: Node) -> float:
    return node.source.place if node is head and node.source else node.place


def _inserted(piece: Tree, head: Node, left_out: Tree | None = None) -> Node:
    node = Node(piece.lemma, piece.label, piece.function, parent=head, features=dict(piece.features))
    node.form = piece.word if piece.word != piece.lemma else ""  # As someone has spelt it.
    head.children.append(node)
    for child in (child for child in piece.children if child is not left_out):
        _inserted(child, node)
    return node


def _drop_doubles(head: Node) -> None:
    """Drops a word that a rule has brought along, if a source word already fills its place."""
    translated = {(child.function, child.lemma) for child in head.children if child.source}
    taken = {function for function, _ in translated if plain_function(function) in (*GOVERNED, "det")}
    head.children = [
        child
        for child in head.children
        if any(node.source for node in child.upwards)
        or not (child.function in taken or (child.function, child.lemma) in translated)
    ]


def _agreed(start: Node, name: str) -> str:
    """Returns the value at the end of a chain of agreements, unless that leads round in a circle."""
    node: Node | None = start
    passed = set()
    while node and node not in passed and (value := node.features.get(name, "")).startswith(AS):
        passed.add(node)
        node = node.agreeing(value.removeprefix(AS))
    return "" if not node or node in passed else value
