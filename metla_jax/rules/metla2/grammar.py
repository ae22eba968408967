"""METLA-2 is interpreted here. This shares no code with the kernel, so each checks the other."""

import itertools
import math
from collections.abc import Container, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from metla_jax.rules.interpreter import UnsplitWords
from metla_jax.rules.notation.lines import UNKNOWN_CONFIDENCE
from metla_jax.rules.tracing.novel import Novel, stand_in

HEAD = 0  # In an order, the word itself. Its arguments count from 1, from left to right.
PLAIN = ""  # The feature of a word that has none.
LEFT, RIGHT = 0, 1

Phrase = tuple[str, ...]


class Insertion(NamedTuple):
    """An ε slot says its words if that argument is there, or always if the argument is HEAD."""

    phrase: Phrase
    argument: int = HEAD


class Frame(NamedTuple):
    """A frame says which arguments a word takes, the category that they make, and their order."""

    result: str
    left: tuple[frozenset[str], ...] = ()  # The categories that each argument may have, in source order.
    right: tuple[frozenset[str], ...] = ()
    order: tuple[int | Insertion, ...] = (HEAD,)
    agrees: int = HEAD  # The argument whose feature the phrase takes.

    @property
    def expected(self) -> tuple[frozenset[str], ...]:
        return self.left + self.right

    def outwards(self, side: int) -> range:
        """Returns the numbers of the arguments on one side, the nearest first."""
        return range(len(self.left) + 1, len(self.expected) + 1) if side else range(len(self.left), 0, -1)


class Sense(NamedTuple):
    """A sense is one frame of a word, with the word's translations in it."""

    frame: str
    phrases: Mapping[str, Phrase]  # By feature. PLAIN is always there.
    confidence: float = 1.0


class Reading(NamedTuple):
    """A reading is a sense that a word may still have, with the arguments that it has taken."""

    sense: Sense
    frame: Frame
    arguments: Mapping[int, "Node"]

    def taking(self, side: int, neighbour: "Node") -> "Reading | None":
        """Puts the neighbour in the nearest slot that expects it, beyond those filled, or returns None."""
        slots = self.frame.outwards(side)
        first = max((at + 1 for at, slot in enumerate(slots) if slot in self.arguments), default=0)
        for slot in slots[first:]:
            if neighbour.category in self.frame.expected[slot - 1]:
                return Reading(self.sense, self.frame, {**self.arguments, slot: neighbour})
        return None


class Node(NamedTuple):
    """A node is a word and the phrases that it took. Its first reading counts; an unknown word has none."""

    word: str
    readings: tuple[Reading, ...]
    feature: str = PLAIN

    @property
    def category(self) -> str | None:
        return self.readings[0].frame.result if self.readings else None

    @property
    def arguments(self) -> Mapping[int, "Node"]:
        return self.readings[0].arguments if self.readings else {}

    def walk(self) -> Iterator["Node"]:
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += node.arguments.values()

    def words(self) -> list[str]:
        before = len(self.readings[0].frame.left) if self.readings else 0
        parts = {2 * slot: node.words() for slot, node in self.arguments.items()} | {
            2 * before + 1: [self.word]
        }
        return [word for _, part in sorted(parts.items()) for word in part]


@dataclass(frozen=True)
class Grammar(UnsplitWords):
    """Parses a sentence by its words' frames, and says each phrase in its frame's order."""

    frames: Mapping[str, Frame]
    senses: Mapping[str, tuple[Sense, ...]]
    features: Mapping[str, str] = field(default_factory=dict)  # By word.
    passes: int | None = None  # None goes on until nothing more is taken.

    @cached_property
    def vocabulary(self) -> frozenset[str]:
        return frozenset(self.senses)

    @property
    def translated(self) -> Container[str]:
        return self.senses

    def kind_of(self, word: str) -> tuple[Hashable, ...]:
        return frozenset(sense.frame for sense in self.senses.get(word, ())), self.features.get(word)

    def render(self, words: Sequence[str]) -> tuple[list[str], float]:
        fragments = self.parse(words)
        nodes = (node for fragment in fragments for node in fragment.walk())
        trust = (node.readings[0].sense.confidence if node.readings else UNKNOWN_CONFIDENCE for node in nodes)
        return list(_say(fragments)), math.prod(trust)

    def translate(self, words: Sequence[str]) -> list[str]:
        return list(_say(self.parse(words)))

    def fragments(self, words: Sequence[str]) -> int:
        return len(self.parse(words))

    def word_for_word(self) -> "Grammar":
        return replace(self, frames={name: Frame(frame.result) for name, frame in self.frames.items()})

    def parse(self, words: Sequence[str]) -> list[Node]:
        """Returns the phrases that no word takes, in order: one for a full parse."""
        nodes = self._leaves(words)
        idle = 0
        for number in itertools.count() if self.passes is None else range(self.passes):
            before, side = len(nodes), number % 2
            nodes = self._sweep(nodes[::-1], RIGHT)[::-1] if side else self._sweep(nodes, LEFT)
            idle = idle + 1 if len(nodes) == before else 0
            if len(nodes) == 1 or idle == 2:
                break
        return nodes

    def _leaves(self, words: Sequence[str]) -> list[Node]:
        """A word whose every sense expects something on its right picks the senses of the next word."""
        nodes, wanted = [], frozenset[str]()
        for word in words:
            readings = self.readings(stand_in(word))
            if isinstance(word, Novel):
                sense = Sense("", {PLAIN: word.phrase}, word.confidence)
                readings = tuple(r._replace(sense=sense) for r in readings) or (
                    Reading(sense, Frame(""), {}),
                )
            picked = tuple(reading for reading in readings if reading.frame.result in wanted)
            nodes.append(self._node(word, picked or readings))
            sides = [reading.frame.right for reading in readings]
            wanted = frozenset().union(*itertools.chain(*sides)) if all(sides) else frozenset()
        return nodes

    def _sweep(self, nodes: Sequence[Node], side: int) -> list[Node]:
        """Each word takes its neighbours on one side, for as long as one of its readings expects them."""
        done: list[Node] = []
        for node in nodes:
            while done and (
                fitting := tuple(filter(None, (r.taking(side, done[-1]) for r in node.readings)))
            ):
                done.pop()
                node = self._node(node.word, fitting)
            done.append(node)
        return done

    def _node(self, word: str, readings: tuple[Reading, ...]) -> Node:
        source = readings[0].arguments.get(readings[0].frame.agrees) if readings else None
        return Node(word, readings, source.feature if source else self.features.get(stand_in(word), PLAIN))

    def readings(self, word: str) -> tuple[Reading, ...]:
        """Lists a word's readings, those with fewest expectations first, as they leave fewest unmet."""
        if word in self.senses and word not in self._known_readings:
            names = list(self.frames)
            readings = (Reading(sense, self.frames[sense.frame], {}) for sense in self.senses[word])
            ranked = sorted(readings, key=lambda r: (len(r.frame.expected), names.index(r.sense.frame)))
            self._known_readings[word] = tuple(ranked)
        return self._known_readings.get(word, ())

    @cached_property
    def _known_readings(self) -> dict[str, tuple[Reading, ...]]:
        return {}


def _say(fragments: Sequence[Node]) -> Iterator[str]:
    """Yields the target's words. It does not recurse, since phrases may nest to any depth."""
    waiting: list[Node | Insertion] = list(reversed(fragments))
    while waiting:
        part = waiting.pop()
        if isinstance(part, Insertion):
            yield from part.phrase
        elif not part.readings:
            yield part.word
        else:
            sense, frame, arguments = part.readings[0]
            head = Insertion(sense.phrases.get(part.feature, sense.phrases[PLAIN]))
            present: dict[int, Node | Insertion] = {HEAD: head, **arguments}
            for item in reversed(frame.order):
                if isinstance(item, Insertion):
                    waiting += [item] * (item.argument in present)
                elif item in present:
                    waiting.append(present[item])
