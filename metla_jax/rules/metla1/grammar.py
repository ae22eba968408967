"""METLA-1 is interpreted here. This shares no code with the kernel, so each checks the other."""

import math
from collections.abc import Container, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from metla_jax.rules.interpreter import UnsplitWords
from metla_jax.rules.notation.lines import UNKNOWN_CONFIDENCE
from metla_jax.rules.tracing.novel import Novel, stand_in

MAIN = "main"
EPSILON = ""  # The source word that an empty part stands for.

Dictionary = Mapping[str, tuple[str, ...]]


class Rule(NamedTuple):
    """A rule reads `parts[0] markers[0] parts[1] markers[1] ...`. Without parts, it goes word by word."""

    parts: tuple[str, ...] = ()
    markers: tuple[frozenset[str], ...] = ()
    order: tuple[int, ...] = ()  # The parts, as they come in the translation.
    dictionary: str = MAIN


class Node(NamedTuple):
    """A node is a phrase under a rule. A leaf without words is an empty part that is translated as ε."""

    rule: str
    words: tuple[str, ...]
    parts: tuple["Node | None", ...] = ()  # In source order; None for an empty part that says nothing.

    def walk(self) -> Iterator["Node"]:
        yield self
        for part in filter(None, self.parts):
            yield from part.walk()

    def brackets(self) -> str:
        """Returns the parse as text, such as `(the man) ((is) (here))`."""
        filled = [part for part in self.parts if part and part.words]
        if len(filled) > 1:
            return " ".join(f"({part.brackets()})" for part in filled)
        return filled[0].brackets() if filled else " ".join(self.words)


@dataclass(frozen=True)
class Grammar(UnsplitWords):
    """Cuts a sentence at its marker words, reorders the parts, and looks each word up."""

    rules: Mapping[str, Rule]  # The first one starts the parse.
    dictionaries: Mapping[str, Dictionary]
    depth: int
    confidences: Mapping[str, float] = field(default_factory=dict)  # For each source word; 1 if not given.

    @cached_property
    def vocabulary(self) -> frozenset[str]:
        markers = (words for rule in self.rules.values() for words in rule.markers)
        return frozenset().union(*self.dictionaries.values(), *markers)

    @cached_property
    def translated(self) -> Container[str]:
        return frozenset().union(*self.dictionaries.values())

    def kind_of(self, word: str) -> tuple[Hashable, ...]:
        return (tuple(word in words for rule in self.rules.values() for words in rule.markers),)

    def render(self, words: Sequence[str]) -> tuple[list[str], float]:
        return self.translate(words), math.prod(map(self.confidence_in, words))

    def fragments(self, words: Sequence[str]) -> int:
        return 1

    def translate(self, words: Sequence[str]) -> list[str]:
        return list(self._transfer(self.parse(words))) if words else []

    def word_for_word(self) -> "Grammar":
        return word_for_word(self.dictionaries[MAIN])

    def parse(self, words: Sequence[str]) -> Node:
        return self._parse(next(iter(self.rules)), tuple(words), self.depth)

    def dictionary_for(self, rule: str, word: str) -> str:
        """Names the dictionary that translates a word under this rule."""
        name = self.rules[rule].dictionary
        return name if word in self.dictionaries[name] else MAIN

    def look_up(self, rule: str, word: str) -> tuple[str, ...]:
        """Returns what a word says under this rule. A word that is not listed is copied."""
        if isinstance(word, Novel):
            return word.phrase
        unchanged = () if word == EPSILON else (word,)
        return self.dictionaries[self.dictionary_for(rule, word)].get(word, unchanged)

    def confidence_in(self, word: str) -> float:
        if isinstance(word, Novel):
            return word.confidence
        return self.confidences.get(word, 1.0) if word in self.vocabulary else UNKNOWN_CONFIDENCE

    def _parse(self, name: str, words: tuple[str, ...], depth: int) -> Node:
        rule = self.rules[name]
        if len(words) < 2 or depth == 0 or not rule.parts:
            return Node(name, words)
        pieces = _cut(words, rule.markers)
        is_divided = words not in pieces
        speaking_gap = pieces.index(()) if is_divided and () in pieces else None
        parts = tuple(
            self._parse(part, piece, depth - 1) if piece or number == speaking_gap else None
            for number, (part, piece) in enumerate(zip(rule.parts, pieces, strict=True))
        )
        return Node(name, words, parts)

    def _transfer(self, node: Node) -> Iterator[str]:
        if not node.parts:
            for word in node.words or (EPSILON,):
                yield from self.look_up(node.rule, word)
            return
        for number in self.rules[node.rule].order:
            if part := node.parts[number]:
                yield from self._transfer(part)


def word_for_word(dictionary: Dictionary) -> Grammar:
    """Returns a grammar that replaces each word in place."""
    return Grammar({"S": Rule()}, {MAIN: dictionary}, depth=1)


def _cut(words: tuple[str, ...], markers: Sequence[frozenset[str]]) -> list[tuple[str, ...]]:
    """Cuts before the leftmost word of each set in turn. Once a set is not found, later parts are empty."""
    pieces: list[list[str]] = [[] for _ in range(len(markers) + 1)]
    part = 0
    for word in words:
        if part < len(markers) and stand_in(word) in markers[part]:
            part += 1
        pieces[part].append(word)
    return [tuple(piece) for piece in pieces]
