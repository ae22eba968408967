"""Turns the words' traits and neighbours into a landscape's tables of prices."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import sqrt

import numpy as np
from jaxtyping import Float, Int, Int32

from metla_jax.lexical.bitext import Words
from metla_jax.models.metla4.classes.landscape import BLOCK, BORDERS, ClassLandscape, Lists
from metla_jax.models.metla4.classes.traits import Aspect
from metla_jax.search.landscape import as_energy
from metla_jax.search.sizing import Footprint
from metla_jax.text.pieces import END, QUESTION, START

_Entries = list[tuple[int, int]]  # Items with their amounts.

MEETING_WEIGHT, MEETING_SMOOTHING, SIDE_SMOOTHING = 0.5, 0.6, 4.0
# A large class draws words, since open classes are few. Past a share it draws no harder, or it takes all.
SIZE_WEIGHT, SIZE_SMOOTHING, LARGE_SHARE = 10.5, 0.24, 0.17
SMALL_VOCABULARY = 200  # Shares are of at least so many words, since a class of five is never large.
ENOUGH_TOKENS = 3000  # With fewer, a class draws less, or the draw would outweigh all the evidence.


def landscape_of(
    words: Sequence[str],
    sources: Sequence[Words],
    traits: Mapping[Aspect, Sequence[Sequence[int]]],
    pins: Int32[np.ndarray, "words"],
    classes: int,
) -> ClassLandscape:
    """Prices each aspect by a Dirichlet-multinomial code for each class, in nats."""
    pairs = _neighbour_pairs(words, sources)
    tallies = _Tallies(len(words))
    for side in 0, 1:
        meetings = np.bincount(pairs[:, side], pairs[:, 2], len(words))[: len(words)].astype(int)
        tallies.add_total(meetings, MEETING_WEIGHT, SIDE_SMOOTHING)
    for aspect, by_word in traits.items():
        tallies.add_aspect(aspect, by_word)
    return ClassLandscape(
        _lists(tallies.added),
        np.array(tallies.starts, np.int32),
        np.array(tallies.prices, np.int32),
        _size_prices(len(words), sum(map(len, sources))),
        as_energy(-MEETING_WEIGHT * _log_rising(MEETING_SMOOTHING, int(pairs[:, 2].sum()))),
        pairs,
        _neighbours(pairs, len(words)),
        pins,
        np.arange(classes, dtype=np.int32),
    )


def footprint_of(landscape: ClassLandscape) -> Footprint:
    """Estimates the memory that one chain needs."""
    counts = (2 * len(landscape.starts) + len(landscape.pins)) * landscape.labels.nbytes
    places = 4 * landscape.tallies.items.nbytes + 2 * landscape.pairs.nbytes
    return Footprint(landscape.pins.nbytes, counts + places, 1)


class _Tallies:
    """Collects what each word adds to each tally, and the tallies' prices. Equal prices are kept once."""

    def __init__(self, words: int) -> None:
        self.added: list[_Entries] = [[] for _ in range(words)]
        self.starts: list[int] = []
        self.prices: list[int] = []
        self._priced: dict[tuple[float, float, int], int] = {}

    def add_aspect(self, aspect: Aspect, by_word: Sequence[Sequence[int]]) -> None:
        first, holders = len(self.starts), np.bincount([trait for traits in by_word for trait in traits])
        for count, share in zip(holders.tolist(), (holders / holders.sum()).tolist(), strict=True):
            self._open(-aspect.weight, aspect.smoothing * share, count)
        for added, traits in zip(self.added, by_word, strict=True):
            added += [(first + trait, 1) for trait in traits]
        self.add_total(np.array([len(traits) for traits in by_word]), aspect.weight, aspect.smoothing)

    def add_total(self, amounts: Int[np.ndarray, "words"], weight: float, smoothing: float) -> None:
        for word in np.flatnonzero(amounts):
            self.added[word].append((len(self.starts), int(amounts[word])))
        self._open(weight, smoothing, int(amounts.sum()))

    def _open(self, weight: float, smoothing: float, most: int) -> None:
        if (weight, smoothing, most) not in self._priced:
            self._priced[weight, smoothing, most] = len(self.prices)
            self.prices += as_energy(weight * _log_rising(smoothing, most)).tolist()
        self.starts.append(self._priced[weight, smoothing, most])


def _log_rising(first: float, most: int) -> Float[np.ndarray, "counts"]:
    """Returns the logarithm of first × (first + 1) × …, for each number of factors up to `most`."""
    return np.concatenate([[0], np.log(first + np.arange(most)).cumsum()])


def _size_prices(words: int, tokens: int) -> Int32[np.ndarray, "sizes"]:
    draw = np.log(SIZE_SMOOTHING + np.minimum(np.arange(words) / max(words, SMALL_VOCABULARY), LARGE_SHARE))
    weight = SIZE_WEIGHT * sqrt(min(1, tokens / ENOUGH_TOKENS))
    return as_energy(weight * np.concatenate([[0], (draw[-1] - draw).cumsum()]))


def _neighbour_pairs(words: Sequence[str], sources: Sequence[Words]) -> Int32[np.ndarray, "pairs 3"]:
    """Two neighbours meet as often as the root of their count, so that set phrases do not drown the rest."""
    numbers = {word: number for number, word in enumerate((*words, START, END, QUESTION))}
    mark = len(words) + BORDERS - 1
    counts = Counter(
        (first, second)
        for source in sources
        for first, second in pairwise(numbers.get(word, mark) for word in (START, *source, END))
        if first != second and min(first, second) < len(words)
    )
    return np.array([(*pair, round(sqrt(count))) for pair, count in counts.items()], np.int32)


def _neighbours(pairs: Int32[np.ndarray, "pairs 3"], words: int) -> Lists:
    around: list[_Entries] = [[] for _ in range(words + BORDERS)]
    for first, second, meetings in pairs.tolist():
        around[first].append((2 * second, meetings))
        around[second].append((2 * first + 1, meetings))
    return _lists(around[:words])


def _lists(by_word: Sequence[_Entries]) -> Lists:
    padded = [entries + [(0, 0)] * (-len(entries) % BLOCK) for entries in by_word]
    blocks = np.array([entry for entries in padded for entry in entries], np.int32).reshape(-1, BLOCK, 2)
    lengths = [len(entries) // BLOCK for entries in padded]
    owners = np.repeat(np.arange(len(padded), dtype=np.int32), lengths)
    return Lists(blocks[..., 0], blocks[..., 1], owners, np.cumsum([0, *lengths], dtype=np.int32))
