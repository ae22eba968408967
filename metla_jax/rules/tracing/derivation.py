"""A derivation is a tree of how a translation came about, of one kind for every model and for patterns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from metla_jax.rules.tracing.novel import Novel, stand_in

Key = tuple  # Names a line of the rules: its `Line.meaning`, or ("member", section, word).
CORRECTION = ("correction",)  # Among a step's rules, this says that the user wrote the line.


class Rival(NamedTuple):
    """Another translation of the same words lost on this ground."""

    says: list[str]
    ground: str  # "rarer", "example", "usage", "order", "length" or "consensus".


class Reason(NamedTuple):
    """A reason says why a model that has a choice of translations took one."""

    kind: str  # What allowed it: "line", "yours", "affix", "fragment", "added" or "training sentence".
    rivals: list[Rival]
    example: Key | None  # Of the examples that have it, the one most like the sentence.
    usage: list[str]  # The longest run around it that the target's sentences have.
    usage_count: int


@dataclass(eq=False)
class Step:
    """A step translates a phrase or a source word. Trees may be very deep, so nothing here recurses."""

    label: str
    rules: list[Key] = field(default_factory=list)
    token: str | None = None  # Of a word.
    parts: list["Step"] = field(default_factory=list)  # In the source's order.
    spoken: list["Step | str"] = field(default_factory=list)  # Phrases and target pieces, in the target's.
    words: list["Step"] = field(default_factory=list)  # The source words that its own pieces translate.
    words_of: dict[str, list["Step"]] = field(default_factory=dict)  # Where a piece translates only some.
    confidence: float = 1.0
    is_counted: bool = True  # If not, the confidence of a step above it allows for it already.
    is_copied: bool = False  # A word that the rules know, and have no translation for.
    is_guessed: bool = False  # A new word, translated by its likeness to a known one.
    reason: Reason | None = None
    word_confidences: list[tuple[str, float]] = field(default_factory=list)  # Of the words that it says.
    borne_out: list[Key] = field(default_factory=list)  # The lines that a training sentence is evidence for.

    def walk(self) -> Iterator[tuple["Step", int]]:
        """Yields the steps in the source's order, each with its depth."""
        waiting = [(self, 0)]
        while waiting:
            step, depth = waiting.pop()
            yield step, depth
            waiting += ((part, depth + 1) for part in reversed(step.parts))

    def speech(self) -> Iterator[tuple["Step", str | None]]:
        """Yields, in the target's order, each step as it begins and each piece with the step that says it."""
        waiting: list[tuple[Step, str | None]] = [(self, None)]
        while waiting:
            step, piece = waiting.pop()
            yield step, piece
            if piece is None:
                waiting += (
                    (step, item) if isinstance(item, str) else (item, None) for item in step.spoken[::-1]
                )

    @property
    def pieces(self) -> list[str]:
        return [piece for _, piece in self.speech() if piece is not None]

    @property
    def trust(self) -> float:
        """Returns the product of the confidences of all the steps that are spoken."""
        return math.prod(
            step.confidence for step, piece in self.speech() if piece is None and step.is_counted
        )


class Taken(Novel):
    """A pattern translates this word. The model still parses it, to place the pattern's words."""

    step: Step | None  # The first word of a pattern's span has it.

    @classmethod
    def of(cls, token: str, step: Step | None) -> "Taken":
        # Under a spelling that no entry for several words can match.
        taken = cls(f" {token}", stand_in(token), (), isinstance(token, Novel) and token.is_guess)
        taken.step = step
        return taken


def word_step(token: str, label: str, said: tuple[str, ...], rules: list[Key], trust: float) -> Step | None:
    """Makes a word's step. A pattern's first word gets the pattern's step, and its other words None."""
    if isinstance(token, Taken):
        return token.step
    if isinstance(token, Novel):
        rules = list(token.rules)
    step = Step(label, rules, token, spoken=list(said), confidence=trust)
    step.words.append(step)
    return step


def phrase_step(
    label: str, rules: list[Key], parts: list[Step | None], spoken: list[Step | str | None]
) -> Step | None:
    """Makes a phrase's step, without the words that patterns took. Returns None if that leaves no part."""
    if not (kept := [part for part in parts if part]):
        return None
    return Step(label, rules, parts=kept, spoken=[item for item in spoken if item])
