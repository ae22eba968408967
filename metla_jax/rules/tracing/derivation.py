"""A derivation is a tree of how a translation came about, of one kind for every model and for patterns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from metla_jax.rules.tracing.novel import Novel, stand_in

Key = tuple  # Names a line of the rules: its `Line.meaning`, or ("member", section, word).


@dataclass(eq=False)
class Step:
    """A step translates a phrase or a source word. Trees may be very deep, so nothing here recurses."""

    label: str
    rules: list[Key] = field(default_factory=list)
    token: str | None = None  # Of a word.
    parts: list["Step"] = field(default_factory=list)  # In the source's order.
    spoken: list["Step | str"] = field(default_factory=list)  # Phrases and target pieces, in the target's.
    words: list["Step"] = field(default_factory=list)  # The source words that its own pieces translate.
    confidence: float = 1.0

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
        return math.prod(step.confidence for step, piece in self.speech() if piece is None)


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
