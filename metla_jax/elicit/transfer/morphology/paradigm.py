"""A category's regular forms are a stem between affixes, each of which agrees with a few features."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from metla_jax.elicit.questions.source_grammar import Features
from metla_jax.elicit.transfer.version_space import (
    Table,
)


class Form(NamedTuple):
    """A form records one use of a word."""

    lemma: str
    features: Features
    text: str
    rejected: str | None = None  # What the speaker corrected to it.


@dataclass
class Paradigm:
    """A paradigm has a table for each affix, from left to right, and each word's stem."""

    affixes: list[Table[str]]
    prefixes: int  # How many of them precede the stem.
    stems: dict[str, str]
    cost: float = 0.0

    def around(self, features: Features) -> tuple[str, str] | None:
        """Returns what precedes the stem and what follows it, if each affix has been seen."""
        pieces = [piece for table in self.affixes if (piece := table.get(features)) is not None]
        if len(pieces) < len(self.affixes):
            return None
        return "".join(pieces[: self.prefixes]), "".join(pieces[self.prefixes :])

    def stem_of(self, form: Form) -> str | None:
        return ((ends := self.around(form.features)) and between(form.text, *ends)) or None

    def explains(self, form: Form) -> bool:
        return self.stem_of(form) == self.stems.get(form.lemma, "")


def between(text: str, before: str, after: str) -> str | None:
    """Returns what is left of a text without this start and this end, or None if it lacks them."""
    fits = len(text) >= len(before) + len(after) and text.startswith(before) and text.endswith(after)
    return text[len(before) : len(text) - len(after)] if fits else None


def commonest_stems(
    stems: Iterable[tuple[str, str | None]], texts: Mapping[str, Collection[str]]
) -> dict[str, str]:
    """Picks each word's commonest stem, of those that most of its `texts` contain. The first wins ties."""
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for lemma, stem in stems:
        if stem and stem == stem.strip():
            votes[lemma][stem] += 1
    return {
        lemma: max(
            counts, key=lambda stem: (sum(stem in text for text in texts.get(lemma, ())), counts[stem])
        )
        for lemma, counts in votes.items()
    }
