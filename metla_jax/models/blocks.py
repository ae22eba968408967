"""Sentences in padded blocks: a few lengths, so that little is compiled and little is padding."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Int, Int32

from metla_jax.models.bitext import EMPTY, Bitext

NO_WORD = -1  # Pads references, and equals no output.


class Bucket(NamedTuple):
    words: Int32[Array | np.ndarray, "blocks words sentences"]
    references: Int32[Array | np.ndarray, "blocks length sentences"]


class Layout(NamedTuple):
    """For each bucket, the number of the sentence in each place; one past the last where it is padding."""

    buckets: tuple[Int[np.ndarray, "blocks sentences"], ...]

    @classmethod
    def of(cls, lengths: Sequence[int], block_size: int, bucket_cost: int) -> "Layout":
        """A block holds about `block_size` words. Another bucket must save `bucket_cost` words of padding."""
        sizes = np.array(lengths)
        buckets, shorter = [], 0
        for width in _widths(sizes, bucket_cost):
            members = np.flatnonzero((shorter < sizes) & (sizes <= width))
            blocks = min(len(members), -(-len(members) * width // block_size))
            places = np.pad(members, (0, -len(members) % blocks), constant_values=len(sizes))
            buckets.append(places.reshape(blocks, -1))
            shorter = width
        return cls(tuple(buckets))

    @property
    def cases(self) -> Int[np.ndarray, "cases"]:
        return np.concatenate([places.ravel() for places in self.buckets])

    def pad(
        self, rows: Sequence[Sequence[int] | np.ndarray], filler: int, dtype: type = np.int32
    ) -> list[np.ndarray]:
        """For each bucket, an array of [block, position, sentence, ...] from a row for each sentence."""
        arrays = []
        for places in self.buckets:
            present = [(at, rows[number]) for at, number in np.ndenumerate(places) if number < len(rows)]
            width = max(2, *(len(row) for _, row in present))
            padded: np.ndarray = np.full(
                (len(places), width, places.shape[1], *np.shape(rows[0])[1:]), filler, dtype
            )
            for (block, sentence), row in present:
                padded[block, : len(row), sentence] = row
            arrays.append(padded)
        return arrays


def make_buckets(
    bitext: Bitext, block_size: int, bucket_cost: int
) -> tuple[tuple[Bucket, ...], Int[np.ndarray, "cases"]]:
    layout = Layout.of([len(words) for words in bitext.source.sentences], block_size, bucket_cost)
    sides = layout.pad(bitext.source.sentences, EMPTY), layout.pad(bitext.target.sentences, NO_WORD)
    return tuple(map(Bucket, *sides)), layout.cases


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
