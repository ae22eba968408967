"""Every model's symbolic grammar is an `Interpreter`."""

from collections.abc import Callable, Container, Hashable, Mapping, Sequence
from typing import Protocol, runtime_checkable

from metla_jax.text.tokens import Sentence

Fold = Callable[[str], str]  # Gives the form under which a source word is looked up.
Phrase = tuple[str, ...]


@runtime_checkable
class Interpreter(Protocol):
    """An interpreter turns a sentence into tokens, and translates them by one grammar."""

    @property
    def vocabulary(self) -> frozenset[str]:
        """Returns every source word that the rules name."""

    @property
    def translated(self) -> Container[str]:
        """Returns the words that have a translation."""

    @property
    def splits(self) -> Mapping[str, Phrase]:
        """Each source word that the rules split is listed with its pieces."""

    def kind_of(self, word: str) -> tuple[Hashable, ...]:
        """Describes a word. Words are parsed alike if the first item is equal, and agreed with alike if the
        rest are too.
        """

    def tokens(self, sentence: Sentence, fold: Fold, unsplit: Container[str] = ()) -> list[str]:
        """Returns a sentence's tokens. An unknown word keeps its capitals. No word of `unsplit` is split."""

    def pieces(self, word: str, fold: Fold, is_first: bool, unsplit: Container[str]) -> tuple[str, ...]:
        """Returns the tokens of one word."""

    def translate(self, words: Sequence[str]) -> list[str]:
        """Translates tokens into target words, or pieces of words."""

    def render(self, words: Sequence[str]) -> tuple[list[str], float]:
        """Returns what `translate` does, and the confidence in it."""

    def fragments(self, words: Sequence[str]) -> int:
        """Counts the phrases that the parse leaves unjoined: 1 if it is a full parse."""

    def word_for_word(self) -> "Interpreter":
        """Returns a grammar that replaces each word in place, by the same dictionary."""


class UnsplitWords(Interpreter):
    """An interpreter that never splits a word inherits its handling of tokens from this class."""

    @property
    def splits(self) -> Mapping[str, Phrase]:
        return {}

    def tokens(self, sentence: Sentence, fold: Fold, unsplit: Container[str] = ()) -> list[str]:
        return [self.pieces(word, fold, False, unsplit)[0] for word in sentence.words]

    def pieces(self, word: str, fold: Fold, is_first: bool, unsplit: Container[str]) -> tuple[str, ...]:
        return (key if (key := fold(word)) in self.vocabulary else word,)
