"""Sentences are laid out in padded blocks of a few lengths, so that little is compiled or padded."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Int, Int32

from metla_jax.kernels.bits import Data
from metla_jax.lexical.bitext import EMPTY, Bitext

NO_WORD = -1  # Pads references, and equals no output.


class Bucket(NamedTuple):
    """A bucket holds the blocks of sentences that are padded to one length, and their references."""

    words: Int32[Data, "blocks sentences words"]
    references: Int32[Data, "blocks sentences length"]


class Layout(NamedTuple):
    """A layout gives the number of the sentence in each place of each bucket; padding is one past the last.

    A block should fit the second-level cache. A row, some sentences side by side, should fit the first.
    """

    buckets: tuple[Int[np.ndarray, "_blocks _rows _sentences"], ...]

    @classmethod
    def of(cls, lengths: Sequence[int], block_size: int, bucket_cost: int, row_size: int = 1) -> "Layout":
        """A block holds about `block_size` words. Another bucket must save `bucket_cost` words of padding."""
        sizes = np.array(lengths)
        buckets, shorter = [], 0
        for width in _widths(sizes, bucket_cost):
            members = np.flatnonzero((shorter < sizes) & (sizes <= width))
            blocks = min(len(members), -(-len(members) * width // block_size))
            buckets.append(_filled(members, blocks, row_size, filler=len(sizes)))
            shorter = width
        return cls(tuple(buckets))

    @property
    def cases(self) -> Int[np.ndarray, "cases"]:
        """Lists the sentence in each place, in the order in which a landscape reports errors."""
        return np.concatenate([places.ravel() for places in self.buckets])

    def pad(self, values: Sequence[Sequence[int]], filler: int, dtype: type = np.int32) -> list[np.ndarray]:
        """Lays out each sentence's values, as one array of [block, row, position, sentence] a bucket."""
        flat = np.fromiter(itertools.chain.from_iterable(values), np.int64)
        return self.pad_flat(flat, np.array([len(row) for row in values]), filler, dtype)

    def pad_flat(
        self,
        values: Int[np.ndarray, "values"],
        lengths: Int[np.ndarray, "sentences"],
        filler: int,
        dtype: type,
    ) -> list[np.ndarray]:
        """Lays out values as `pad` does, given all the sentences' values end to end."""
        values, lengths = np.append(values, filler).astype(dtype), np.append(lengths, 0)
        starts, arrays = np.cumsum(lengths) - lengths, []
        for places in self.buckets:
            numbers, positions = places[:, :, None], np.arange(max(2, lengths[places].max()))[:, None]
            arrays.append(values[np.where(positions < lengths[numbers], starts[numbers] + positions, -1)])
        return arrays


def make_buckets(
    bitext: Bitext, block_size: int, bucket_cost: int
) -> tuple[tuple[Bucket, ...], Int[np.ndarray, "cases"]]:
    """Returns buckets with one sentence in each row, and the number of the sentence in each place."""
    layout = Layout.of([len(words) for words in bitext.source.sentences], block_size, bucket_cost)
    sides = layout.pad(bitext.source.sentences, EMPTY), layout.pad(bitext.target.sentences, NO_WORD)
    return tuple(Bucket(w[..., 0], r[..., 0]) for w, r in zip(*sides, strict=True)), layout.cases


def _filled(members: Int[np.ndarray, "members"], blocks: int, row_size: int, filler: int) -> np.ndarray:
    """Arranges the members with the least padding, in rows that are a multiple of `row_size` / 8."""
    eighth = -(-row_size // 8)
    options = []
    for count in range(blocks, min(len(members), blocks + blocks // 4 + 1) + 1):
        for row in range(row_size, row_size // 2, -eighth):
            rows = -(-len(members) // (count * row))
            options.append((count, rows, -(-len(members) // (count * rows * eighth)) * eighth))
    shape = min(options, key=lambda shape: math.prod(shape) + shape[0] * len(members) / (20 * blocks))
    return np.pad(members, (0, math.prod(shape) - len(members)), constant_values=filler).reshape(shape)


def map_blocks(score: Callable[..., Array], buckets: Sequence[tuple]) -> Int32[Array, "cases chains"]:
    """Runs `score(*block)` for every block in turn, so that its temporaries stay in the cache."""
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
