"""Guidance is what the user knows already, in the terms that all the models share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from metla_jax.errors import InputError
from metla_jax.lexical.bitext import JOINER, Bitext, Side, Words
from metla_jax.text.tokens import fold

NOUNS, VERBS = "nouns", "verbs"


class UnfitError(InputError):
    """A model's genome has no room for a hint or for a grammar."""


class WordOrder(NamedTuple):
    """The source's order and the target's are each a permutation of the letters SVO."""

    source: str
    target: str

    def around_the_verb(self) -> tuple[int, ...]:
        """Returns the target's order of what precedes the verb (0), the verb (1) and what follows it (2)."""
        blocks = self.source.partition("V")
        if not all(block in self.target for block in blocks):
            cause = f"this model cannot turn {self.source} into {self.target}, as it cannot tell S from O"
            raise UnfitError(cause, "Use --model metla2.")
        return tuple(sorted(range(3), key=lambda at: self.target.index(blocks[at]) if blocks[at] else 3))


@dataclass(frozen=True)
class Guidance:
    """A search must respect these hints, and may go on from a grammar."""

    translations: Mapping[str, Words] = field(default_factory=dict)
    classes: Mapping[str, Sequence[str]] = field(default_factory=dict)  # NOUNS is one of them.
    markers: frozenset[str] = frozenset()
    order: WordOrder | None = None
    # The model's `Grammar` to go on from. It has settled the hints above, other than the translations.
    start: Any = None
    fixed: frozenset[tuple] = frozenset()  # Its lines that stay, as `Line.meaning` has them.
    # Its words that keep their classes, frames, features and marker sets.
    settled: frozenset[str] = frozenset()

    @property
    def shapes_the_rules(self) -> bool:
        """Tells whether anything other than translations is given."""
        return bool(self.start or self.classes or self.markers or self.order)

    def fixed_lines(self, kind: str) -> list[tuple]:
        """Returns the meanings of the fixed lines of one kind, without the kind, in a stable order."""
        return sorted((meaning[1:] for meaning in self.fixed if meaning[0] == kind), key=repr)


def with_phrases(bitext: Bitext, words: Iterable[str], phrases: Iterable[tuple[str, Words]]) -> Bitext:
    """Adds these source words, and a target token for each phrase that a word is known to say."""
    known: dict[str, list[Words]] = {}
    for word, phrase in sorted(set(phrases), key=lambda entry: (-len(entry[1]), entry)):
        known.setdefault(word, []).extend([phrase] * bool(phrase))

    def merged(source: Words, target: Words) -> list[str]:
        tokens = list(target)
        for phrase in (phrase for word in dict.fromkeys(source) for phrase in known.get(word, ())):
            wanted = list(map(fold, phrase))
            for at in range(len(tokens)):
                if list(map(fold, tokens[at : at + len(phrase)])) == wanted:
                    tokens[at : at + len(phrase)] = [JOINER.join(phrase)]
        return tokens

    tokens = (JOINER.join(phrase) for said in known.values() for phrase in said)
    sources = bitext.source.spelt
    return Bitext(Side.of(sources, sorted(words)), Side.of(map(merged, sources, bitext.target.spelt), tokens))
