"""Sentences in padded blocks: a few lengths, so that little is compiled and little is padding."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Int, Int32

from metla_jax.models.bitext import EMPTY, Bitext, Ids

NO_WORD = -1  # Pads references, and equals no output.


class Bucket(NamedTuple):
    words: Int32[Array | np.ndarray, "blocks words sentences"]
    references: Int32[Array | np.ndarray, "blocks length sentences"]


def make_buckets(
    bitext: Bitext, block_size: int, bucket_cost: int
) -> tuple[tuple[Bucket, ...], Int[np.ndarray, "cases"]]:
    """The buckets, and the number of the sentence in each of their places; `len(bitext)` where it is padding.

    A block holds about `block_size` words. Another bucket is made if it saves `bucket_cost` words of padding.
    """
    lengths = np.array([len(words) for words in bitext.source.sentences])
    buckets, cases = [], []
    shorter = 0
    for width in _widths(lengths, bucket_cost):
        members = np.flatnonzero((shorter < lengths) & (lengths <= width))
        blocks = min(len(members), -(-len(members) * width // block_size))
        places = np.pad(members, (0, -len(members) % blocks), constant_values=len(bitext))
        buckets.append(
            Bucket(
                _pad(bitext.source.sentences, places, EMPTY, blocks),
                _pad(bitext.target.sentences, places, NO_WORD, blocks),
            )
        )
        cases.append(places)
        shorter = width
    return tuple(buckets), np.concatenate(cases)


def map_blocks(score: Callable[..., Array], buckets: Sequence[tuple]) -> Int32[Array, "cases chains"]:
    """`score(*block)` for every block in turn, so that its temporaries stay in the cache."""
    results = [lax.map(lambda block: score(*block), tuple(bucket)) for bucket in buckets]
    return jnp.concatenate([result.reshape(-1, result.shape[-1]) for result in results])


def _widths(lengths: Int[np.ndarray, "sentences"], bucket_cost: int) -> tuple[int, ...]:
    distinct, counts = np.unique(lengths, return_counts=True)

    @functools.cache
    def cheapest(first: int) -> tuple[float, tuple[int, ...]]:
        options = []
        for last in range(first, len(distinct)):
            width = int(distinct[last])
            cost, widths = cheapest(last + 1)
            work = counts[first : last + 1].sum() * width * (1 + width / 16)  # Ordering is quadratic.
            options.append((cost + bucket_cost + work, (width, *widths)))
        return min(options, default=(0.0, ()))

    return cheapest(0)[1]


def _pad(
    sentences: Sequence[Ids], places: Int[np.ndarray, "places"], filler: int, blocks: int
) -> Int32[np.ndarray, "blocks words sentences"]:
    rows = [sentences[place] if place < len(sentences) else () for place in places]
    width = max(2, *map(len, rows))
    padded = np.array([[*row, *[filler] * (width - len(row))] for row in rows], np.int32)
    return np.ascontiguousarray(padded.reshape(blocks, -1, width).swapaxes(1, 2))
