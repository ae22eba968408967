"""What every model's symbolic grammar can do."""

from collections.abc import Callable, Container, Hashable, Mapping, Sequence
from typing import Protocol, runtime_checkable

from metla_jax.text.tokens import Sentence

Fold = Callable[[str], str]  # Gives the form under which a source word is looked up.
Phrase = tuple[str, ...]


@runtime_checkable
class Interpreter(Protocol):
    @property
    def vocabulary(self) -> frozenset[str]:
        """Every source word that the rules name."""

    @property
    def translated(self) -> Container[str]:
        """The words that have a translation."""

    @property
    def splits(self) -> Mapping[str, Phrase]:
        """Each source word that the rules split is listed with its pieces."""

    def kind_of(self, word: str) -> tuple[Hashable, ...]:
        """Words are parsed alike if the first item is equal, and agreed with alike if the rest are too."""

    def tokens(self, sentence: Sentence, fold: Fold, whole: Container[str] = ()) -> list[str]:
        """An unknown word keeps its capitals. The words in `whole` are not split."""

    def pieces(self, word: str, fold: Fold, is_first: bool, whole: Container[str]) -> tuple[str, ...]:
        """The tokens of one word."""

    def translate(self, words: Sequence[str]) -> list[str]:
        """From tokens to target words, or pieces of words."""

    def render(self, words: Sequence[str]) -> tuple[list[str], float]:
        """The translation as ordinary words, and the confidence in it."""

    def fragments(self, words: Sequence[str]) -> int:
        """1 if there is a full parse."""

    def word_for_word(self) -> "Interpreter": ...


class UnsplitWords(Interpreter):
    """An interpreter that never splits a word inherits its handling of tokens from this class."""

    @property
    def splits(self) -> Mapping[str, Phrase]:
        return {}

    def tokens(self, sentence: Sentence, fold: Fold, whole: Container[str] = ()) -> list[str]:
        return [self.pieces(word, fold, False, whole)[0] for word in sentence.words]

    def pieces(self, word: str, fold: Fold, is_first: bool, whole: Container[str]) -> tuple[str, ...]:
        return (key if (key := fold(word)) in self.vocabulary else word,)
