"""Scores the METLA-2 translation of each sentence against its reference."""

import functools
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Int, Int32, UInt16

from metla_jax.kernels.bits import Data, fold_rows
from metla_jax.kernels.distance import matching_places, subsequence_length
from metla_jax.lexical.bitext import EMPTY, Bitext, earlier_copies
from metla_jax.models.blocks import NO_WORD, Layout, map_blocks
from metla_jax.models.metla2 import kernel
from metla_jax.models.metla2.tables import Tables
from metla_jax.search.sizing import Sizes

# In energy units. An absent word is also out of order, so the dictionary can settle before the order.
OUT_OF_ORDER, ABSENT, EXTRA = 100, 50, 30
_LEAST_SAVING = 0.5  # Of all the words, in padding, for one more bucket. Each takes seconds to compile.
_TOKEN_WEIGHT = 2  # A token has about so many times the temporaries that it has in METLA-1.


class Bucket(NamedTuple):
    """A bucket holds the blocks of sentences that are padded to one length, and their references."""

    words: Int32[Data, "blocks sentences words"]
    references: UInt16[Data, "blocks sentences length"]
    copies: UInt16[Data, "blocks sentences length"]  # How often the reference has had that word before.
    lengths: Int32[Data, "blocks sentences 2"]  # Of the sentence and of its reference.


def make_buckets(bitext: Bitext, sizes: Sizes) -> tuple[tuple[Bucket, ...], Int[np.ndarray, "cases"]]:
    """Returns the pairs in padded blocks, and the number of the sentence in each place."""
    sources, targets = bitext.source.sentences, bitext.target.sentences
    lengths = list(map(len, sources))
    bucket_cost = max(sizes.bucket_cost, int(sum(lengths) * _LEAST_SAVING))
    layout = Layout.of(lengths, max(1, sizes.block // _TOKEN_WEIGHT), bucket_cost)
    copies = list(map(earlier_copies, targets))
    parts = (
        layout.pad(sources, EMPTY),
        layout.pad(targets, NO_WORD, np.uint16),
        layout.pad(copies, 0, np.uint16),
        layout.pad([(len(source), len(target)) for source, target in zip(sources, targets, strict=True)], 0),
    )
    return tuple(
        Bucket(*(array[..., 0] for array in arrays)) for arrays in zip(*parts, strict=True)
    ), layout.cases


def score(
    tables: Tables,
    buckets: tuple[Bucket, ...],
    passes: int,
    fragment_price: Int32[Data, ""],
    skips_empty: bool = False,
) -> Int32[Array, "cases chains"]:
    """Returns each sentence's error in energy units. With `skips_empty`, blocks of padding are not parsed."""

    def score_block(words: Array, *rest: Array) -> Array:
        return jax.vmap(functools.partial(_error, fragment_price))(
            kernel.translate(tables, words, passes), *rest
        )

    def score_unless_empty(words: Array, *rest: Array) -> Array:
        nothing = jnp.zeros((len(words), tables.arguments.shape[1]), jnp.int32)
        return lax.cond(words[0, 0] == EMPTY, lambda: nothing, lambda: score_block(words, *rest))

    return map_blocks(score_unless_empty if skips_empty else score_block, buckets)


def _error(
    fragment_price: Int32[Data, ""],
    output: kernel.Output,
    reference: UInt16[Array, "length"],
    copies: UInt16[Array, "length"],
    lengths: Int32[Array, "2"],
) -> Int32[Array, "chains"]:
    (translated, inserted), heads = output
    matches = matching_places(output.items, reference)

    def add_match(row: Array, total: Array) -> Array:
        found = functools.reduce(jnp.add, (lax.population_count(limb[row]) for limb in matches))
        return total + (found > copies[row])

    def add_word(row: Array, total: Array) -> Array:
        """Counts the words said, and above them the words that have a head."""
        total = total + (translated.tokens[row] != EMPTY) + (inserted.tokens[row] != EMPTY)
        return jnp.where(heads[row] != kernel.NO_HEAD, total + (1 << 8), total)

    counts = (
        fold_rows(add_match, len(reference), 0 * matches[0][0]),
        fold_rows(add_word, len(heads), 0 * heads[0]),
    )
    present, words = (count.astype(jnp.int32) for count in lax.optimization_barrier(counts))
    return lax.optimization_barrier(
        OUT_OF_ORDER * (lengths[1] - subsequence_length(matches))
        + ABSENT * (lengths[1] - present)
        + EXTRA * ((words & 255) - present)
        + fragment_price * jnp.maximum(lengths[0] - 1 - (words >> 8), 0)
    )
