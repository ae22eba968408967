"""A word is analysed here as prefixes, one stem and suffixes, and such analyses are changed at random."""

import random
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

PREFIX, STEM, SUFFIX = -1, 0, 1

Morph = tuple[int, str]  # Its role, and its letters.


class Analysis(NamedTuple):
    """An analysis cuts one word into pieces, and says which of them is the stem."""

    word: str  # One character for each letter.
    cuts: tuple[int, ...]  # With both ends of the word.
    stem: int  # Where the stem starts.

    @classmethod
    def unsplit(cls, word: str) -> "Analysis":
        return cls(word, (0, len(word)), 0)

    @property
    def morphs(self) -> list[Morph]:
        return [((a > self.stem) - (a < self.stem), self.word[a:b]) for a, b in pairwise(self.cuts)]

    def with_morph(self, role: int, start: int, end: int) -> "Analysis":
        """Makes these letters one piece. If that takes away the stem, its neighbour becomes the stem."""
        cuts = sorted({start, end, *(cut for cut in self.cuts if not start < cut < end)})
        inside = {STEM: start, PREFIX: max(self.stem, end), SUFFIX: min(self.stem, start - 1)}[role]
        if not 0 <= inside < len(self.word):
            return self
        return Analysis(self.word, tuple(cuts), max(cut for cut in cuts if cut <= inside))

    def with_morph_if_found(self, morph: Morph, strictly: bool) -> "Analysis":
        """Cuts out the morph if the word has it. `strictly` asks that its outer edge be at a cut already."""
        role, text = morph
        starts = (
            [at for at in range(len(self.word)) if self.word.startswith(text, at)]
            if text in self.word
            else []
        )
        if strictly:
            starts = [at for at in starts if at + len(text) * (role == SUFFIX) in self.cuts]
        if not starts:
            return self
        start = starts[-1 if role == SUFFIX else 0]
        return self.with_morph(role, start, start + len(text))

    def with_longest_as_stem(self, last: bool) -> "Analysis":
        spans = list(pairwise(self.cuts))[:: -1 if last else 1]
        return self._replace(stem=max(spans, key=lambda span: span[1] - span[0])[0])

    def without(self, affix: Morph, inwards: bool) -> "Analysis":
        """Joins the affix to its neighbour, on the stem's side if `inwards`."""
        morphs = self.morphs
        if affix not in morphs:
            return self
        gone = morphs.index(affix) + ((affix[0] == PREFIX) == inwards)
        if not 0 < gone < len(morphs):
            return self
        cuts = self.cuts[:gone] + self.cuts[gone + 1 :]
        return Analysis(self.word, cuts, max(cut for cut in cuts if cut <= self.stem))


def changed(
    analyses: Sequence[Analysis], movable: Sequence[int], generator: random.Random
) -> dict[int, Analysis]:
    """Picks stems, dissolves an affix or makes a morph: in one word, in those with its stem, or in all."""
    number, scope = generator.choice(movable), generator.random()
    chosen = analyses[number]
    at = generator.randrange(len(chosen.cuts) - 1)
    morphs = chosen.morphs
    stem = next(morph for morph in morphs if morph[0] == STEM)
    others = [] if scope < 0.3 else [n for n in movable if scope > 0.45 or stem[1] in analyses[n].word]
    if generator.random() < 0.03:
        trial = {n: analyses[n].with_longest_as_stem(last=at > 0) for n in (number, *others)}
    elif morphs[at] != stem and generator.random() < 0.3:
        inwards = generator.random() < 0.7
        trial = {n: analyses[n].without(morphs[at], inwards) for n in (number, *others)}
    else:
        start, end = chosen.cuts[at], chosen.cuts[min(at + 1 + (generator.random() < 0.3), len(morphs))]
        if generator.random() < 0.5:
            start = generator.randrange(start, end)
        if generator.random() < 0.5:
            end = generator.randrange(start, end) + 1
        role = morphs[at][0] if generator.random() < 0.3 else generator.choice((PREFIX, STEM, SUFFIX))
        strictly = end - start < 3 or generator.random() < 0.5
        trial = {n: analyses[n].with_morph_if_found((role, chosen.word[start:end]), strictly) for n in others}
        trial[number] = chosen.with_morph(role, start, end)
    return {n: analysis for n, analysis in trial.items() if analysis != analyses[n]}
