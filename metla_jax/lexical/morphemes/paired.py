"""Stems and affixes are found here from a handful of pairs, by looking at both languages.

One language's statistics say little about twenty words. But a piece that occurs in just the sentences where
the other language has some piece is probably its translation. So annealing looks for the shortest description
of both sides: each piece is spelt once, and two pieces that go together are named as one. A piece has one
partner at most, or a word could be cut up at no cost.
"""

import functools
import math
import random
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from metla_jax.lexical.links.partners import cost_with_partners, naming_costs
from metla_jax.lexical.morphemes.analyses import PREFIX, STEM, SUFFIX, Analysis, Morph, changed
from metla_jax.lexical.morphemes.one_language import is_splittable, mark_affixes
from metla_jax.text.pieces import graphemes

MOST_PAIRS, MOST_FORMS = 40, 150

# Costs, in nats.
_NEW_STEM, _NEW_AFFIX, _AFFIX_LETTER, _AFFIX_IN_WORD = 4.5, 2.0, 1.3, 0.2
_ROLE_IN_USE = 7.0  # For having prefixes at all, and for having suffixes.
_SHORT_STEM = 2.0  # For each letter that a split word's stem has fewer than three.
_TEXT_WEIGHT = 0.5
_START_TEMPERATURE, _END_TEMPERATURE = 6.0, 1.5
_RUNS, _STEPS_PER_WORD, _MOST_STEPS = 3, 700, 40_000
_MOST_COMPARISONS = 1_500_000_000  # In a run. A step compares every two pieces in every pair,
_PAIRING_WORK = 10  # and choosing partners takes as long as so many pairs more.

Pieces = tuple[str, ...]


class _Description(NamedTuple):
    cost: float  # Of spelling the pieces and building the words from them.
    counts: Float[np.ndarray, "pieces sentences"]


class _Side:
    def __init__(self, sentences: Sequence[Sequence[str]]) -> None:
        self.words = list(dict.fromkeys(word for words in sentences for word in words))
        self._counts = np.array(
            [[list(words).count(word) for words in sentences] for word in self.words], float
        )
        codes: dict[str, str] = {}
        self.unsplit = [
            Analysis.unsplit("".join(codes.setdefault(letter, chr(len(codes))) for letter in graphemes(word)))
            for word in self.words
        ]
        self.movable = [
            number
            for number, word in enumerate(self.words)
            if len(word) > 2 and is_splittable(word.replace("'", "").replace("’", ""))
        ]
        self._letter_cost = math.log(len(codes) + 1)
        self._morphs = functools.cache(lambda analysis: analysis.morphs)

    def describe(self, analyses: Sequence[Analysis]) -> _Description:
        users: dict[Morph, list[int]] = {}
        for number, analysis in enumerate(analyses):
            for morph in self._morphs(analysis):
                users.setdefault(morph, []).append(number)
        cost, uses = 0.0, dict.fromkeys((PREFIX, STEM, SUFFIX), 0)
        for (role, text), numbers in users.items():
            uses[role] += len(numbers)
            cost += self._letter_cost * len(text) - math.lgamma(len(numbers))
            cost += (
                _NEW_STEM
                if role == STEM
                else _NEW_AFFIX + _AFFIX_LETTER * len(text) + _AFFIX_IN_WORD * len(numbers)
            )
            if role == STEM and len(text) < 3:
                cost += _SHORT_STEM * (3 - len(text)) * sum(len(analyses[n].cuts) > 2 for n in numbers)
        cost += sum(math.lgamma(count + 1) + _ROLE_IN_USE for count in uses.values() if count)
        cells = [
            row * len(analyses) + number for row, numbers in enumerate(users.values()) for number in numbers
        ]
        table = np.bincount(cells, minlength=len(users) * len(analyses)).reshape(len(users), -1)
        return _Description(cost, table @ self._counts)

    def pieces(self, analyses: Sequence[Analysis]) -> dict[str, Pieces]:
        return {
            word: mark_affixes(["".join(graphemes(word)[a:b]) for a, b in pairwise(cuts)], cuts.index(stem))
            for word, (_, cuts, stem) in zip(self.words, analyses, strict=True)
        }


def find_paired_morphemes(
    sources: Sequence[Sequence[str]], targets: Sequence[Sequence[str]]
) -> list[dict[str, Pieces]]:
    """Returns each word's pieces, for the source and for the target."""
    sides = _Side(sources), _Side(targets)
    words = [word for sentence in (*sources, *targets) for word in sentence]
    naming = naming_costs(len(words), most=sum(map(len, words)))
    comparisons = len(sides[0].words) * len(sides[1].words) * (len(sources) + _PAIRING_WORK)
    movable = sum(len(side.movable) for side in sides)
    steps = min(_STEPS_PER_WORD * movable, _MOST_STEPS, _MOST_COMPARISONS // comparisons)
    _, best = min(_anneal(sides, naming, steps, random.Random(run)) for run in range(_RUNS))
    return [side.pieces(analyses) for side, analyses in zip(sides, best, strict=True)]


def _anneal(
    sides: Sequence[_Side], naming: Float[np.ndarray, "counts"], steps: int, generator: random.Random
) -> tuple[float, list[list[Analysis]]]:
    analyses = [side.unsplit for side in sides]
    described = [side.describe(side.unsplit) for side in sides]
    lowest = cost = _total(described, naming)
    best = list(analyses)
    turns = [number for number, side in enumerate(sides) for _ in side.movable]
    for step in range(steps):
        number = generator.choice(turns)
        if not (change := changed(analyses[number], sides[number].movable, generator)):
            continue
        proposed = [change.get(n, analysis) for n, analysis in enumerate(analyses[number])]
        trial = [sides[number].describe(proposed) if n == number else old for n, old in enumerate(described)]
        trial_cost = _total(trial, naming)
        temperature = _START_TEMPERATURE * (_END_TEMPERATURE / _START_TEMPERATURE) ** (step / steps)
        if trial_cost < cost - temperature * math.log(1 - generator.random()):
            analyses[number], described, cost = proposed, trial, trial_cost
        if cost < lowest:
            lowest, best = cost, list(analyses)
    return lowest, best


def _total(described: Sequence[_Description], naming: Float[np.ndarray, "counts"]) -> float:
    """Returns the length of both sides' description, in nats."""
    source, target = described
    text = cost_with_partners(source.counts, target.counts, naming)
    return float(source.cost + target.cost + _TEXT_WEIGHT * text)
