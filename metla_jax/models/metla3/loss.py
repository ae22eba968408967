"""Measures how far a METLA-3 output is from its reference."""

import functools
from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int32, UInt, UInt16

from metla_jax.kernels.bits import WORD_BITS, Data, field, fold_rows, narrowest
from metla_jax.kernels.distance import subsequence_length
from metla_jax.models.metla3.kernel import Output

SLACK = 6  # Only so many words more than the reference has can match, which keeps the masks narrow.
REPEAT_BITS = 7


class Prices(NamedTuple):
    """These prices are in energy units. Each missing word also has a price that goes by its length."""

    out_of_order: int  # For each reference word outside the longest common subsequence.
    missing_pair: int  # For each two neighbouring reference words that are not neighbours in the output.
    extra: int
    too_long: int
    too_short: int


# A wrong word is cheap, or uncertain words would be dropped; a long output is dear, or both of two
# alternatives would be printed.
PRICES = Prices(out_of_order=60, missing_pair=25, extra=10, too_long=60, too_short=20)


class References(NamedTuple):
    """References are padded target sentences, with what is at stake at each word."""

    words: UInt16[Data, "*rows length sentences"]
    # `price if missing << REPEAT_BITS | earlier copies`, so that a word said once matches only once.
    stakes: UInt16[Data, "*rows length sentences"]
    lengths: UInt16[Data, "*rows sentences"]


def sentence_errors(output: Output, references: References) -> Int32[Array, "lanes"]:
    """Returns the error in each lane. The references must have been repeated for each chain."""
    width = min(len(output.targets) * len(output.starts), len(references.words) + SLACK)
    matches = tuple(
        _matches(output, references, narrowest(width), first) for first in range(0, width, WORD_BITS)
    )
    in_order = subsequence_length(matches)

    def read_word(at: Array, totals: tuple) -> tuple:
        said, missing, pairs, before = totals
        now, stakes = tuple(limb[at] for limb in matches), references.stakes[at]
        is_said = sum(map(lax.population_count, now)) > field(stakes, 0, REPEAT_BITS)
        carried = [0, *(limb >> WORD_BITS - 1 for limb in before[:-1])]
        follows = functools.reduce(
            jnp.bitwise_or, (n & (b << 1 | c) for n, b, c in zip(now, before, carried, strict=True))
        )
        price = jnp.where(is_said, 0, stakes >> REPEAT_BITS)
        return said + is_said, missing + price, pairs + (follows != 0), now

    none = jnp.zeros_like(in_order)
    start = none, none, none, tuple(jnp.zeros_like(limb[0]) for limb in matches)
    said, missing, pairs, _ = fold_rows(read_word, len(references.words), start)
    length, wanted = output.length.astype(jnp.int32), references.lengths.astype(jnp.int32)
    return lax.optimization_barrier(
        missing
        + PRICES.out_of_order * (wanted - in_order)
        + (PRICES.extra * (2 * length - in_order - said) >> 1)
        + PRICES.too_long * jnp.maximum(length - wanted, 0)
        + PRICES.too_short * jnp.maximum(wanted - length, 0)
        + PRICES.missing_pair * (jnp.maximum(wanted - 1, 0) - pairs)
    )


def _matches(output: Output, references: References, limb: type, first: int) -> UInt[Array, "length lanes"]:
    """Finds, for each reference word, the places from `first` on where the output has it."""
    shape = len(references.words), output.starts.shape[1]

    def add_token(token: Array, found: Array) -> Array:
        in_phrase = jnp.zeros(shape, jnp.uint16)
        for offset, targets in enumerate(output.targets):
            in_phrase = jnp.where(targets[token] == references.words, in_phrase | 1 << offset, in_phrase)
        in_phrase, start = in_phrase.astype(limb), output.starts[token].astype(limb) - first
        # A shift past the limb's width gives 0, and so does one that wrapped around below 0.
        return found | in_phrase << start | (in_phrase >> -start if first else 0)

    room = (jnp.maximum(references.lengths + SLACK, first) - first).astype(limb)
    found = fold_rows(add_token, len(output.starts), jnp.zeros(shape, limb))
    return lax.optimization_barrier(found & (jnp.ones((), limb) << room) - 1)
