"""`--start-from` changes a grammar line by line, through its model's `Editor`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Protocol, TypeVar

from metla_jax.rules.interpreter import Interpreter, Phrase
from metla_jax.rules.tracing.derivation import Key

Grammar = TypeVar("Grammar", bound=Interpreter)


class Editor(Protocol[Grammar]):
    """Each edit returns a new grammar. A module with these functions is an editor."""

    def with_word(self, grammar: Grammar, word: str, like: str, phrase: Phrase) -> Grammar:
        """Makes the word say `phrase` and nothing else, and behave as `like` does."""

    def with_fixed_word(self, grammar: Grammar, word: str, phrase: Phrase) -> Grammar:
        """Makes a known word say `phrase` wherever it stands."""

    def without_words(self, grammar: Grammar, gone: set[str]) -> Grammar:
        """Takes these words' translations out."""

    def with_confidence(self, grammar: Grammar, words: frozenset[str], confidence: float) -> Grammar:
        """Gives these words' lines one confidence."""

    def saying(
        self, grammar: Grammar, words: Sequence[str], at: int, phrase: Phrase
    ) -> Iterator[tuple[Grammar, frozenset[str]]]:
        """Yields grammars in which word `at` of a sentence may say `phrase`.

        Each comes with some words that every sentence has whose translation it changes.
        """

    def places_any(self, grammar: Grammar, meaning: Key, words: frozenset[str]) -> bool:
        """Tells whether the line with this meaning decides where one of these words goes."""

    def added_to_fixed_lines(self, grammar: Grammar, fixed: Iterable[Key]) -> Mapping[str, Phrase]:
        """Returns the new words that a fixed line would have to list, each with its translation."""
