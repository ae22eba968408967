"""Pads a METLA-2 landscape to one of a few shapes, so that a growing corpus is seldom compiled again."""

from dataclasses import replace
from typing import Any

import jax
import numpy as np

from metla_jax.lexical.bitext import EMPTY
from metla_jax.models.blocks import NO_WORD
from metla_jax.models.metla2.genome import INHERIT, NO_FRAME, Genome
from metla_jax.models.metla2.landscape import Metla2
from metla_jax.models.metla2.loss import Bucket
from metla_jax.search.sizing import Sizes

ONE_BLOCK = Sizes(block=1 << 30, bucket_cost=1 << 30)  # The layout that `padded` starts from.
_BLOCK_SENTENCES = 24
_SENTENCES_STEP = 120  # An empty block is not scored, so spare sentences cost little.
_WORDS_STEP, _LENGTH_STEP, _SHORTEST = 32, 4, 12
_REFERENCE_ROOM = 6  # Words more than the longest sentence has.
_WORD_FILLERS = {"senses": NO_FRAME, "entries": INHERIT, "features": 0, "homes": NO_FRAME}


def padded(landscape: Metla2) -> Metla2:
    """Adds empty sentences, and words that have no sense and never move. Neither adds to any energy."""
    (bucket,), pools, prior, limits = (
        landscape.buckets,
        landscape.pools,
        landscape.description,
        landscape.limits,
    )
    words = _multiple(len(pools.targets), _WORDS_STEP)
    sentences = _multiple(landscape.cases, _SENTENCES_STEP)
    length = max(_multiple(bucket.words.shape[2], _LENGTH_STEP), _SHORTEST)
    reference = length + _multiple(max(bucket.references.shape[2] - length, 1), _REFERENCE_ROOM)

    def in_blocks(array: np.ndarray | jax.Array, width: int, filler: int) -> np.ndarray:
        grown = _grown(_grown(array[0], 1, width, filler), 0, sentences, filler)
        return grown.reshape(-1, _BLOCK_SENTENCES, width)

    def with_words(genome: Any) -> Any:
        return genome and _with_words(genome, words)

    prices = prior.prices._replace(leaving_home=_grown(prior.prices.leaving_home, 0, words))
    return landscape._replace(
        buckets=(Bucket(*map(in_blocks, bucket, (length, reference, reference, 2), (EMPTY, NO_WORD, 0, 0))),),
        moved=_grown(landscape.moved, 1, words),
        owners=_grown(landscape.owners, 1, sentences),
        pools=pools._replace(targets=_grown(pools.targets, 0, words)),
        description=prior._replace(prices=prices, anchor=with_words(prior.anchor)),
        limits=limits
        and limits._replace(
            values=with_words(limits.values),
            is_fixed=with_words(limits.is_fixed),
            markers=_grown(limits.markers, 0, words),
        ),
        starts=with_words(landscape.starts),
        design=replace(landscape.design, has_empty_blocks=True),
    )


def _with_words(genome: Genome, words: int) -> Genome:
    grown: dict[str, Any] = {
        name: _grown(getattr(genome, name), -2, words, filler) for name, filler in _WORD_FILLERS.items()
    }
    return genome._replace(**grown)


def _grown(array: np.ndarray | jax.Array, axis: int, size: int, filler: int = 0) -> np.ndarray:
    widths = [(0, 0)] * array.ndim
    widths[axis] = 0, size - array.shape[axis]
    return np.pad(array, widths, constant_values=np.array(filler).astype(array.dtype))


def _multiple(size: int, step: int) -> int:
    return -(-size // step) * step
