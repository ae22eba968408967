"""These types hold what is asked, and what the speaker says."""

from collections.abc import Iterable
from typing import NamedTuple

from metla_jax.text.letters import learn_letters
from metla_jax.text.pieces import units
from metla_jax.text.tokens import is_mark, split_sentence

Words = tuple[str, ...]
Links = tuple[tuple[int, int], ...]  # A word of the question and one of the translation, counted from 0.


def words_of(text: str, letters: str = "") -> Words:
    """Returns what can be linked in a text: its words, or in a script without spaces, its letters.

    `letters` are signs that count as letters. They change how the words are spelt, but never how many there
    are, because stored links count them and the signs are learned anew from each answer.
    """
    plain = _linkable(text, "")
    spelt = _linkable(text, letters) if any(sign in text for sign in letters) else plain
    return spelt if len(spelt) == len(plain) else plain


def _linkable(text: str, letters: str) -> Words:
    words = split_sentence(text, letters).words
    return tuple(unit for word in words if not is_mark(word) for unit in units(word))


class Question(NamedTuple):
    """A question is a sentence to translate, with any context that the speaker is shown beside it."""

    text: str
    context: str = ""

    @property
    def words(self) -> Words:
        return words_of(self.text)


class Translation(NamedTuple):
    """A translation has the speaker's text, and any links from the question's words to its words."""

    text: str
    links: Links = ()
    letters: str = ""  # Signs that are letters. They are learned from all the answers, and are not stored.

    @property
    def words(self) -> Words:
        return words_of(self.text, self.letters)


class Answer(NamedTuple):
    """An answer holds all that the speaker has said about one question."""

    question: Question
    translations: tuple[Translation, ...]  # All are right. A sentence that was skipped has none.
    rejected: tuple[str, ...] = ()  # Translations that the speaker has corrected.

    def with_letters(self, letters: str) -> "Answer":
        """Returns the answer with translations in whose words these signs are letters."""
        return self._replace(translations=tuple(said._replace(letters=letters) for said in self.translations))


def target_letters(answers: Iterable[Answer]) -> str:
    """Finds the signs that the speaker uses as letters."""
    pairs = [(said.text, answer.question.text) for answer in answers for said in answer.translations]
    return learn_letters([target for target, _ in pairs], [source for _, source in pairs])
