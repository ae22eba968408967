"""A word without a line is traced to a known word here, by the affixes that the rules list."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import NamedTuple

from metla_jax.rules.metla4.statements import Affix
from metla_jax.text.pieces import GLUE, letters

SHORTEST_STEM = 3
_LONGEST_SPELLING_CHANGE = 1


class Kin(NamedTuple):
    """A known word shares its stem with another, which has `affix`, or none."""

    word: str
    affix: str


def stem_of(word: str, affix: str) -> str:
    """Returns the word without the affix, or "" if it has no such affix after a stem."""
    stem = word.removesuffix(affix[1:]) if affix.startswith(GLUE) else word.removeprefix(affix[:-1])
    return stem if SHORTEST_STEM <= len(stem) < len(word) else ""


class Kinship:
    """Finds the known forms of a word's stem."""

    def __init__(self, words: Iterable[str], affixes: Mapping[str, Affix]) -> None:
        self._words, self._affixes = frozenset(w for w in words if GLUE not in w), affixes
        self._affixed: dict[str, list[str]] = defaultdict(list)
        self._shortened: dict[str, list[str]] = defaultdict(list)
        for word in sorted(self._words):
            self._shortened[word[:-_LONGEST_SPELLING_CHANGE]].append(word)
            for stem in filter(None, (stem_of(word, affix) for affix in affixes)):
                self._affixed[stem].append(word)

    def of(self, word: str) -> list[Kin]:
        """Returns the bare stem and its other forms, or else a stem respelt or under two affixes."""
        stems = [(stem, affix) for affix in self._affixes if (stem := stem_of(word, affix))]
        exact = [Kin(stem, affix) for stem, affix in stems if stem in self._words]
        others = [
            Kin(other, affix)
            for stem, affix in [(word, ""), *stems]
            for other in self._affixed.get(stem, ())
            if other != word
        ]
        respelt = [Kin(known, affix) for stem, affix in stems for known in self._respelt(stem, affix)]
        twice = [
            Kin(inner, affix)
            for stem, affix in stems
            for other in self._affixes
            if len(inner := stem_of(stem, other)) > SHORTEST_STEM and inner in self._words
        ]
        return exact + others or respelt or twice

    def _respelt(self, stem: str, affix: str) -> Iterator[str]:
        """Yields stems that lose a last letter before a suffix, or double it: mak(e)ing, runn-ing."""
        if affix.startswith(GLUE):
            yield from (word for word in self._shortened.get(stem, ()) if word != stem + letters(affix))
            yield from [stem[:-1]] * (stem[-1] == stem[-2] and stem[:-1] in self._words)


def with_affix(said: tuple[str, ...], affix: tuple[str, ...], pieces: Container[str]) -> tuple[str, ...]:
    """Adds a target affix to a translation. It stays a piece if usage knows it as one of its `pieces`."""
    if len(affix) != 1 or GLUE not in affix[0] or not said:
        return (*affix, *said) if affix and affix[-1].endswith(GLUE) else (*said, *affix)
    if affix[0].startswith(GLUE):
        return (*said, *affix) if affix[0] in pieces else (*said[:-1], said[-1].rstrip(GLUE) + affix[0][1:])
    return (*affix, *said) if affix[0] in pieces else (affix[0][:-1] + said[0].lstrip(GLUE), *said[1:])
