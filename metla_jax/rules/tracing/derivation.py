"""How a translation came about, as one kind of tree for every model and for patterns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from metla_jax.rules.tracing.novel import Novel, stand_in

Key = tuple  # Names a line of the rules: its `Line.meaning`, or ("member", section, word).


@dataclass(eq=False)
class Step:
    """A phrase or a source word. Trees may be very deep, so nothing here recurses."""

    label: str
    rules: list[Key] = field(default_factory=list)
    token: str | None = None  # Of a word.
    parts: list["Step"] = field(default_factory=list)  # In the source's order.
    spoken: list["Step | str"] = field(default_factory=list)  # Phrases and target pieces, in the target's.
    words: list["Step"] = field(default_factory=list)  # The source words that its own pieces translate.
    confidence: float = 1.0

    def walk(self) -> Iterator[tuple["Step", int]]:
        """In the source's order, each with its depth."""
        waiting = [(self, 0)]
        while waiting:
            step, depth = waiting.pop()
            yield step, depth
            waiting += ((part, depth + 1) for part in reversed(step.parts))

    def speech(self) -> Iterator[tuple["Step", str | None]]:
        """In the target's order: each step as it begins, and each piece with the step that says it."""
        waiting: list[tuple[Step, str | None]] = [(self, None)]
        while waiting:
            step, piece = waiting.pop()
            yield step, piece
            if piece is None:
                waiting += ((step, own) if isinstance(own, str) else (own, None) for own in step.spoken[::-1])

    @property
    def pieces(self) -> list[str]:
        return [piece for _, piece in self.speech() if piece is not None]

    @property
    def trust(self) -> float:
        return math.prod(step.confidence for step, piece in self.speech() if piece is None)


class Taken(Novel):
    """A word that a pattern translates. The model still parses it, to place the pattern's words."""

    step: Step | None  # The first word of a pattern's span has it.

    @classmethod
    def of(cls, token: str, step: Step | None) -> "Taken":
        # Under a spelling that no entry for several words can match.
        taken = cls(f" {token}", stand_in(token), (), isinstance(token, Novel) and token.is_guess)
        taken.step = step
        return taken


def word_step(token: str, label: str, said: tuple[str, ...], rules: list[Key], trust: float) -> Step | None:
    """None for a word that belongs to a pattern's step."""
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
    """Without the words that patterns have taken. If that leaves none, it says nothing of its own either."""
    if not (kept := [part for part in parts if part]):
        return None
    return Step(label, rules, parts=kept, spoken=[own for own in spoken if own])
