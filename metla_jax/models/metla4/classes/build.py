"""Turns the words' traits and neighbours into a landscape's tables of prices."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from jaxtyping import Float, Int, Int32

from metla_jax.lexical.bitext import Words
from metla_jax.models.metla4.classes.landscape import BLOCK, BORDERS, ClassLandscape
from metla_jax.models.metla4.classes.traits import Aspect
from metla_jax.search.landscape import as_energy
from metla_jax.search.sizing import Footprint
from metla_jax.text.pieces import END, QUESTION, START

_Table = Int32[np.ndarray, "..."]

MEETING_WEIGHT, MEETING_SMOOTHING, SIDE_SMOOTHING = 1.0, 0.7, 5.5
# A large class draws words, since open classes are few. Past a share it draws no harder, or it takes all.
SIZE_WEIGHT, SIZE_SMOOTHING, LARGE_SHARE = 15.0, 0.28, 0.21
SMALL_VOCABULARY = 200  # Shares are of at least so many words, since a class of five is never large.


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
    for side in pairs.T:
        tallies.add_total(
            np.bincount(side, minlength=len(words))[: len(words)], MEETING_WEIGHT, SIDE_SMOOTHING
        )
    for aspect, by_word in traits.items():
        tallies.add_aspect(aspect, by_word)
    return ClassLandscape(
        *tallies.tables(),
        _size_prices(len(words)),
        as_energy(-MEETING_WEIGHT * _log_rising(MEETING_SMOOTHING, len(pairs) * 2)),
        pairs,
        *_blocks(pairs, len(words)),
        pins,
        np.arange(classes, dtype=np.int32),
    )


def footprint_of(landscape: ClassLandscape) -> Footprint:
    """Estimates the memory that one chain needs."""
    rows = 2 * len(landscape.starts) + 2 * len(landscape.pins)
    return Footprint(landscape.pins.nbytes, rows * landscape.labels.nbytes + 3 * landscape.pairs.nbytes, 1)


class _Tallies:
    """Collects what each word adds to each tally, and the tallies' prices. Equal prices are kept once."""

    def __init__(self, words: int) -> None:
        self._added: list[list[tuple[int, int]]] = [[] for _ in range(words)]
        self._starts: list[int] = []
        self._prices: list[int] = []
        self._priced: dict[tuple[float, float, int], int] = {}

    def add_aspect(self, aspect: Aspect, by_word: Sequence[Sequence[int]]) -> None:
        first, holders = len(self._starts), np.bincount([trait for traits in by_word for trait in traits])
        for count, share in zip(holders.tolist(), (holders / holders.sum()).tolist(), strict=True):
            self._open(-aspect.weight, aspect.smoothing * share, count)
        for added, traits in zip(self._added, by_word, strict=True):
            added += [(first + trait, 1) for trait in traits]
        self.add_total(np.array([len(traits) for traits in by_word]), aspect.weight, aspect.smoothing)

    def add_total(self, amounts: Int[np.ndarray, "words"], weight: float, smoothing: float) -> None:
        for word in np.flatnonzero(amounts):
            self._added[word].append((len(self._starts), amounts[word]))
        self._open(weight, smoothing, int(amounts.sum()))

    def tables(self) -> tuple[_Table, _Table, _Table, _Table]:
        slots = max(map(len, self._added))
        padded = np.array([added + [(0, 0)] * (slots - len(added)) for added in self._added], np.int32)
        return (
            padded[..., 0],
            padded[..., 1],
            np.array(self._starts, np.int32),
            np.array(self._prices, np.int32),
        )

    def _open(self, weight: float, smoothing: float, most: int) -> None:
        if (weight, smoothing, most) not in self._priced:
            self._priced[weight, smoothing, most] = len(self._prices)
            self._prices += as_energy(weight * _log_rising(smoothing, most)).tolist()
        self._starts.append(self._priced[weight, smoothing, most])


def _log_rising(first: float, most: int) -> Float[np.ndarray, "counts"]:
    """Returns the logarithm of first × (first + 1) × …, for each number of factors up to `most`."""
    return np.concatenate([[0], np.log(first + np.arange(most)).cumsum()])


def _size_prices(words: int) -> Int32[np.ndarray, "sizes"]:
    draw = np.log(SIZE_SMOOTHING + np.minimum(np.arange(words) / max(words, SMALL_VOCABULARY), LARGE_SHARE))
    return as_energy(SIZE_WEIGHT * np.concatenate([[0], (draw[-1] - draw).cumsum()]))


def _neighbour_pairs(words: Sequence[str], sources: Sequence[Words]) -> Int32[np.ndarray, "pairs 2"]:
    """Lists each two different neighbours once, so that the commonest words do not drown the rest."""
    numbers = {word: number for number, word in enumerate((*words, START, END, QUESTION))}
    mark = len(words) + BORDERS - 1
    pairs = {
        (first, second)
        for source in sources
        for first, second in pairwise(numbers.get(word, mark) for word in (START, *source, END))
        if first != second and min(first, second) < len(words)
    }
    return np.array(sorted(pairs), np.int32)


def _blocks(pairs: Int32[np.ndarray, "pairs 2"], words: int) -> tuple[_Table, _Table, _Table]:
    """Returns the landscape's `neighbours`, `sides` and `first_blocks`."""
    around: list[list[tuple[int, int]]] = [[] for _ in range(words + BORDERS)]
    for first, second in pairs.tolist():
        around[first].append((second, 0))
        around[second].append((first, 1))
    padded = [found + [(0, 2)] * (-len(found) % BLOCK) for found in around[:words]]
    blocks = np.array([entry for found in padded for entry in found], np.int32).reshape(-1, BLOCK, 2)
    return blocks[..., 0], blocks[..., 1], np.cumsum([0, *map(len, padded)], dtype=np.int32) // BLOCK
