"""A model learns from a corpus in this form."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from metla_jax.corpus.pairs import Pair
from metla_jax.lexical.bitext import Bitext
from metla_jax.models.guidance import Guidance
from metla_jax.text.tokens import Sentence, is_question, split_sentence
from metla_jax.text.writing import Writing


@dataclass(frozen=True)
class Prepared:
    """The pairs are split into words, and come with their way of writing and the user's guidance."""

    bitext: Bitext
    pairs: tuple[Pair, ...]  # The text of each sentence pair in the bitext, with stand-ins for placeholders.
    writing: Writing
    skipped: tuple[str, ...]  # A message for each pair that was left out.
    lines: tuple[int, ...]  # Where each pair stands in its file.
    guidance: Guidance = field(default_factory=Guidance)
    target_letters: str = ""  # Signs that are letters in the target.
    # The corpus's pairs that `pairs` lacks, since they were cut, cleaned or skipped.
    altered: tuple[Pair, ...] = ()

    @property
    def sources(self) -> Iterator[Sentence]:
        return (split_sentence(pair.source, self.writing.letters) for pair in self.pairs)

    @property
    def questions(self) -> list[bool]:
        """Tells, for each pair, whether its source is a question."""
        return list(map(is_question, self.sources))

    def guided_by(self, hints: Guidance) -> "Prepared":
        """Returns a copy with these hints, and with the earlier translations that they do not replace."""
        translations = {**self.guidance.translations, **hints.translations}
        return replace(self, guidance=replace(hints, translations=translations))
