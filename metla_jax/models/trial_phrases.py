"""`--start-from` tries these translations when it adds to a grammar line by line."""

from collections import Counter
from typing import Any, NamedTuple, Protocol, runtime_checkable

from metla_jax.lexical.bitext import Bitext, Words
from metla_jax.lexical.links.dice import dice

FOR_A_WORD, AT_A_TOKEN = 6, 2


class TrialPhrase(NamedTuple):
    """A translation to try comes with its cost, in missing words."""

    phrase: Words
    cost: float


@runtime_checkable
class TrialPhrases(Protocol):
    """A model proposes translations to try through this protocol."""

    line_cost: float  # What a changed line must gain.
    trials: int  # How many sentences may be translated in the search for such lines.

    def for_word(self, word: str, missing: Counter[str]) -> list[TrialPhrase]:
        """Returns a word's translations to try, the likeliest first.

        `missing` counts the reference words that its sentences lack.
        """

    def at(self, number: int, position: int, missing: Counter[str]) -> list[TrialPhrase]:
        """Returns the translations to try for the word at one position of one pair."""

    def with_new_words(self, grammar: Any, words: list[str], closed: set[str]) -> Any:
        """Returns the grammar with new words in any lists that suit them, except the sections in `closed`."""
        return grammar


class MissingWords(TrialPhrases):
    """A grammar of unsplit words tries a word that a sentence still lacks, or saying nothing."""

    line_cost = 0.2

    def __init__(self, bitext: Bitext) -> None:
        self._bitext, self._scores, self.trials = bitext, dice(bitext), 5000 + 10 * len(bitext)

    def for_word(self, word: str, missing: Counter[str]) -> list[TrialPhrase]:
        row, ids = self._scores[[self._bitext.source.ids[word]]].toarray()[0], self._bitext.target.ids
        ranked = sorted(missing, key=lambda target: -row[ids[target]])[:FOR_A_WORD]
        return [
            *(TrialPhrase((target,), 0.1 * (1 - row[ids[target]])) for target in ranked),
            TrialPhrase((), 0.1),
        ]

    def at(self, number: int, position: int, missing: Counter[str]) -> list[TrialPhrase]:
        return self.for_word(self._bitext.source.spelt[number][position], missing)[:AT_A_TOKEN]
