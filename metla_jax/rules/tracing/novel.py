"""A word that a grammar lacks borrows the behaviour of one that it has."""

from typing import Self

from metla_jax.rules.notation.lines import UNKNOWN_CONFIDENCE


class Novel(str):
    """A novel word is spelt as in the sentence, goes where `like` would go, and says `phrase`."""

    like: str  # Empty if nothing could be guessed.
    phrase: tuple[str, ...]
    is_guess: bool
    is_copied: bool
    confidence: float
    rules: tuple[tuple, ...] = ()  # The meanings of the lines that gave it its phrase and its place.

    def __new__(
        cls, word: str, like: str, phrase: tuple[str, ...] | None = None, is_guess: bool = True
    ) -> Self:
        novel = super().__new__(cls, word)
        novel.like, novel.is_guess = like, is_guess
        novel.is_copied = phrase is None
        novel.phrase = (word,) if phrase is None else phrase
        novel.confidence = UNKNOWN_CONFIDENCE if phrase is None else 0.5 if is_guess else 1.0
        return novel

    def because(self, *rules: tuple) -> Self:
        """Records the lines that gave the word its phrase and its place, and returns the word."""
        self.rules = rules
        return self


def stand_in(word: str) -> str:
    """Returns the word that a novel word is like, and any other word as it is."""
    return word.like if isinstance(word, Novel) else word
