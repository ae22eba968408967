"""These types hold what is asked, and what the speaker says."""

from typing import NamedTuple

from metla_jax.text.pieces import units
from metla_jax.text.tokens import is_mark, split_sentence

Words = tuple[str, ...]
Links = tuple[tuple[int, int], ...]  # A word of the question and one of the translation, counted from 0.


def words_of(text: str) -> Words:
    """Returns what can be linked in a text: its words, or in a script without spaces, its letters."""
    return tuple(unit for word in split_sentence(text).words if not is_mark(word) for unit in units(word))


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

    @property
    def words(self) -> Words:
        return words_of(self.text)


class Answer(NamedTuple):
    """An answer holds all that the speaker has said about one question."""

    question: Question
    translations: tuple[Translation, ...]  # All are right. A sentence that was skipped has none.
    rejected: tuple[str, ...] = ()  # Translations that the speaker has corrected.
