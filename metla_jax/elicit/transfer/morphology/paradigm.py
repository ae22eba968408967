"""A category's regular forms: a stem between affixes, each of which agrees with a few features."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from metla_jax.elicit.questions.source_grammar import Features
from metla_jax.elicit.transfer.version_space import (
    Table,
)


class Form(NamedTuple):
    """One use of a word."""

    lemma: str
    features: Features
    text: str
    rejected: str | None = None  # What the speaker corrected to it.


@dataclass
class Paradigm:
    affixes: list[Table[str]]
    prefixes: int  # How many of them precede the stem.
    stems: dict[str, str]
    cost: float = 0.0

    def around(self, features: Features) -> tuple[str, str] | None:
        """What precedes the stem and what follows it, if each affix has been seen."""
        pieces = [piece for table in self.affixes if (piece := table.get(features)) is not None]
        if len(pieces) < len(self.affixes):
            return None
        return "".join(pieces[: self.prefixes]), "".join(pieces[self.prefixes :])

    def stem_of(self, form: Form) -> str | None:
        return ((ends := self.around(form.features)) and between(form.text, *ends)) or None

    def explains(self, form: Form) -> bool:
        return self.stem_of(form) == self.stems.get(form.lemma, "")


def between(text: str, before: str, after: str) -> str | None:
    fits = len(text) >= len(before) + len(after) and text.startswith(before) and text.endswith(after)
    return text[len(before) : len(text) - len(after)] if fits else None


def commonest_stems(
    stems: Iterable[tuple[str, str | None]], texts: Mapping[str, Collection[str]]
) -> dict[str, str]:
    """Of those that most of a word's `texts` contain. A tie goes to the first."""
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for lemma, stem in stems:
        if stem and stem == stem.strip():
            votes[lemma][stem] += 1
    return {
        lemma: max(own, key=lambda stem: (sum(stem in text for text in texts.get(lemma, ())), own[stem]))
        for lemma, own in votes.items()
    }
