"""Every model's symbolic grammar is an `Interpreter`."""

from collections.abc import Callable, Container, Hashable, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple, Protocol, runtime_checkable

from metla_jax.lexical.morphemes.known_pieces import Splitter
from metla_jax.text.pieces import GLUE, is_unspaced
from metla_jax.text.tokens import Sentence

Fold = Callable[[str], str]  # Gives the form under which a source word is looked up.
Phrase = tuple[str, ...]


class Recalled(NamedTuple):
    """A line is a training sentence, which has this translation and these tokens."""

    translation: str
    tokens: Sequence[str]
    key: tuple  # The meaning of its line in the rules.


@runtime_checkable
class Remembering(Protocol):
    """An interpreter that keeps the training pairs has these methods too."""

    def is_corrected(self, words: Sequence[str]) -> bool:
        """Tells whether the user has changed, added or deleted a line for some of these tokens."""

    def recall(self, line: str) -> Recalled | None:
        """Finds a line among the pairs, unless one of the user's lines goes against its translation."""

    def without_examples(self) -> "Interpreter":
        """Returns a grammar that takes no fragment and no sentence from the pairs."""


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


class SplitWords:
    """An interpreter that splits words into pieces inherits how it does so from this class."""

    if TYPE_CHECKING:

        @property
        def vocabulary(self) -> frozenset[str]: ...

        @property
        def splits(self) -> Mapping[str, Phrase]: ...

    @cached_property
    def _splitter(self) -> Splitter:
        return Splitter(self.vocabulary)

    def pieces(self, word: str, fold: Fold, is_first: bool, unsplit: Container[str]) -> tuple[str, ...]:
        """Splits a word into its pieces.

        An unknown word keeps its capitals. Inside a sentence they make it a name, which is not split.
        """
        key = fold(word)
        if key in self.splits or key in self.vocabulary:
            return self.splits.get(key, (key,))
        if key in unsplit:
            return (word,)
        if is_unspaced(word):
            return self._with_unknown_runs(self._splitter.split(word, fold) or (word,))
        if (is_first or word == key or not word.isalpha()) and (pieces := self._splitter.split(key)):
            return pieces
        stem, apostrophe, ending = word.replace("’", "'").rpartition("'")
        clitic = GLUE + apostrophe + ending
        return (stem, clitic) if stem and clitic in self.vocabulary else (word,)

    def _with_unknown_runs(self, pieces: Sequence[str]) -> tuple[str, ...]:
        """Joins neighbouring letters that the rules lack, so that an unknown word stays in one piece."""
        runs = groupby(pieces, self.vocabulary.__contains__)
        return tuple(piece for is_known, run in runs for piece in (run if is_known else ["".join(run)]))
