"""METLA-3 is interpreted here. This shares no code with the kernel, so each checks the other."""

import math
from collections.abc import Callable, Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from metla_jax.rules.interpreter import SplitWords
from metla_jax.rules.notation.lines import UNKNOWN_CONFIDENCE
from metla_jax.rules.tracing.novel import Novel, stand_in
from metla_jax.text.pieces import END, QUESTION, START
from metla_jax.text.tokens import Sentence, is_question

ANYWHERE = 1000  # As an offset: anywhere to the right, or, negated, to the left.
STRONGEST = 15
_SHORT_LIST = 6  # Senses. Trying them all is as fast as an index.


class Condition(NamedTuple):
    """A condition asks for a word, or a member of a class or group, at one place in the context."""

    offset: int  # From the entry's first word.
    name: str  # A word, START, or the name of a class or group.
    is_set: bool = False


class Sense(NamedTuple):
    """A sense is a translation of a word, which is used where all its conditions hold."""

    phrase: tuple[str, ...]
    conditions: tuple[Condition, ...] = ()
    covers: tuple[str, ...] = ()  # The words that must follow, and that the phrase translates as well.
    confidence: float = 1.0

    @property
    def needs(self) -> tuple[Condition, ...]:
        """Returns its conditions, after one for each word that it covers."""
        return (*(Condition(at, word) for at, word in enumerate(self.covers, start=1)), *self.conditions)


class Mark(NamedTuple):
    """Marks compare by strength, and at equal strength a swap wins."""

    strength: int = 0
    swaps: bool = False


class WordClass(NamedTuple):
    """A class marks the boundaries on the left and the right of each of its words."""

    left: Mark = Mark()
    right: Mark = Mark()
    words: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Grammar(SplitWords):
    """Chooses each word's sense by its context, and orders the words by the marks of their classes."""

    dictionary: Mapping[str, tuple[Sense, ...]]  # The first sense that fits is used.
    classes: Mapping[str, WordClass]  # The first one also holds every word that is in no other.
    groups: Mapping[str, frozenset[str]] = field(default_factory=dict)
    splits: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @cached_property
    def vocabulary(self) -> frozenset[str]:
        senses = [sense for listed in self.dictionary.values() for sense in listed]
        return frozenset(self.dictionary).union(
            *(word_class.words for word_class in self.classes.values()),
            *self.groups.values(),
            *(sense.covers for sense in senses),
            (condition.name for sense in senses for condition in sense.conditions if not condition.is_set),
        )

    @property
    def translated(self) -> Container[str]:
        return self.dictionary

    def kind_of(self, word: str) -> tuple[Hashable, ...]:
        return (self.class_of(word),)

    def tokens(
        self, sentence: Sentence, fold: Callable[[str], str], unsplit: Container[str] = ()
    ) -> list[str]:
        """Returns the source pieces, followed by END or QUESTION."""
        pieces = [
            p for at, word in enumerate(sentence.words) for p in self.pieces(word, fold, at == 0, unsplit)
        ]
        return [*pieces, QUESTION if is_question(sentence) and QUESTION in self.vocabulary else END]

    def render(self, words: Sequence[str]) -> tuple[list[str], float]:
        senses = self.senses(words)
        return self._say(words, senses), math.prod(s.confidence for s in senses if s)

    def fragments(self, words: Sequence[str]) -> int:
        return 1

    def translate(self, words: Sequence[str]) -> list[str]:
        """Translates source pieces, the last of them END or QUESTION, into target pieces."""
        return self._say(words, self.senses(words))

    def with_senses(self, word: str, senses: tuple[Sense, ...]) -> "Grammar":
        changed = replace(self, dictionary={**self.dictionary, word: senses})
        # These are slow to build for each trial.
        changed.__dict__.update(_class_names=self._class_names, _indexes=self._indexes)
        return changed

    def word_for_word(self) -> "Grammar":
        usual = {
            word: tuple(s for s in senses if not s.conditions and not s.covers)
            for word, senses in self.dictionary.items()
        }
        return replace(self, dictionary=usual, classes={"other": WordClass()})

    def senses(self, words: Sequence[str]) -> list[Sense | None]:
        """Chooses the sense of each word, or None for a word that an earlier sense covers."""
        # A guess only places a word. One that the user likens to another also counts as that in contexts.
        context = [w.like if isinstance(w, Novel) and not w.is_guess else w for w in words]
        chosen: list[Sense | None] = []
        while len(chosen) < len(words):
            sense = self._sense(words, context, len(chosen))
            chosen += [sense, *[None] * len(sense.covers)]
        return chosen

    def order(self, words: Sequence[str]) -> list[int]:
        """Returns the words' positions, as they come in the translation."""
        classes = [self.classes[self.class_of(word)] for word in words]
        boundaries = [max(left.right, right.left) for left, right in pairwise(classes)]
        return _arrange(boundaries, 0, len(words)) if words else []

    def class_of(self, word: str) -> str:
        return self._class_names.get(stand_in(word)) or next(iter(self.classes))

    @cached_property
    def _class_names(self) -> dict[str, str]:
        return {word: name for name, word_class in self.classes.items() for word in word_class.words}

    def _say(self, words: Sequence[str], senses: Sequence[Sense | None]) -> list[str]:
        return [piece for place in self.order(words) if (sense := senses[place]) for piece in sense.phrase]

    def _sense(self, words: Sequence[str], context: Sequence[str], at: int) -> Sense:
        if isinstance(word := words[at], Novel):
            return Sense(word.phrase, confidence=word.confidence)
        for sense in self._candidates(word, context):
            if sense.covers and tuple(words[at + 1 : at + 1 + len(sense.covers)]) != sense.covers:
                continue
            if all(self._holds(condition, context, at) for condition in sense.conditions):
                return sense
        return (
            Sense(()) if words[at] in (END, QUESTION) else Sense((words[at],), confidence=UNKNOWN_CONFIDENCE)
        )

    def _candidates(self, word: str, words: Sequence[str]) -> Iterable[Sense]:
        """Returns a word's senses in order, less most of those that name a word which the sentence lacks."""
        senses = self.dictionary.get(word, ())
        if len(senses) <= _SHORT_LIST:
            return senses
        indexed, index = self._indexes.get(word, ((), {}))
        if indexed is not senses:
            index = _by_needed_word(senses)
            self._indexes[word] = senses, index
        return map(senses.__getitem__, sorted(n for needed in (START, *words) for n in index.get(needed, ())))

    @cached_property
    def _indexes(self) -> dict[str, tuple[tuple[Sense, ...], dict[str, list[int]]]]:
        return {}

    def _holds(self, condition: Condition, words: Sequence[str], at: int) -> bool:
        offset, name, is_set = condition
        if abs(offset) == ANYWHERE:
            nearby = words[at + 1 :] if offset > 0 else words[:at]
        elif at + offset < 0:
            return name == START and at + offset == -1
        else:
            nearby = words[at + offset : at + offset + 1]
        if not is_set:
            return name in nearby
        if name in self.groups:
            return not self.groups[name].isdisjoint(nearby)
        return name in map(self.class_of, nearby)


def _by_needed_word(senses: Sequence[Sense]) -> dict[str, list[int]]:
    """Lists each sense's number under a word that it needs, or under START if it needs none."""
    index: dict[str, list[int]] = {}
    for number, sense in enumerate(senses):
        needed = [*sense.covers, *(condition.name for condition in sense.conditions if not condition.is_set)]
        index.setdefault(needed[-1] if needed else START, []).append(number)
    return index


def _arrange(boundaries: Sequence[Mark], start: int, end: int) -> list[int]:
    """Cuts at the strongest boundaries, arranges each part, and turns the parts around if the mark swaps."""
    if end - start == 1:
        return [start]
    strongest = max(boundaries[start : end - 1])
    cuts = [start, *(at + 1 for at in range(start, end - 1) if boundaries[at] == strongest), end]
    parts = [_arrange(boundaries, first, last) for first, last in pairwise(cuts)]
    return [position for part in (reversed(parts) if strongest.swaps else parts) for position in part]
