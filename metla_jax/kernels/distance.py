"""The longest common subsequence of an output and a reference, bit-parallel over the output's places."""

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int32, UInt32

from metla_jax.kernels.bits import WORD_BITS, fold_rows


def common_subsequence(
    tokens: Int32[Array, "items sentences chains"],
    places: UInt32[Array, "items sentences chains"],
    reference: Int32[Array, "length sentences"],
) -> Int32[Array, "sentences chains"]:
    """The length of the longest subsequence shared by `reference` and the tokens, each put at its place.

    Places are distinct and below the number of items. The output is never gathered into order: bit p of
    a mask stands for place p. Silent items and padding need only be unequal to all on the other side.
    """
    items = len(tokens)
    limb_starts = jnp.arange(0, items, WORD_BITS, dtype=jnp.uint32)[:, None, None]
    # A shift by 32 or more gives 0, and so does one that wrapped around below 0.
    place_bits = jnp.uint32(1) << (places[:, None] - limb_starts)
    tokens, place_bits = lax.optimization_barrier((tokens, place_bits))
    nowhere = jnp.zeros_like(place_bits[0])

    def add_place(item: Array, found: Array) -> Array:
        return jnp.where(tokens[item] == reference[:, None, :, None], found | place_bits[item], found)

    matches = fold_rows(add_place, items, jnp.broadcast_to(nowhere, (len(reference), *nowhere.shape)))
    matches = lax.optimization_barrier(matches)
    unmatched = fold_rows(lambda row, unmatched: _advance(unmatched, matches[row]), len(reference), ~nowhere)
    return sum(lax.population_count(~unmatched), start=nowhere[0]).astype(jnp.int32)


def _advance(
    unmatched: UInt32[Array, "limbs *lanes"], matches: UInt32[Array, "limbs *lanes"]
) -> UInt32[Array, "limbs *lanes"]:
    """One row of the LCS table, whose steps up are the zero bits (Crochemore and others, 2001).

    Adding a match ripples a carry through its run of ones, which moves the next step down to the match.
    """
    limbs = []
    carry = jnp.zeros_like(matches[0])
    for row, match in zip(unmatched, matches, strict=True):
        hits = row & match
        total = row + hits + carry
        carry = (hits | (row & ~total)) >> (WORD_BITS - 1)
        limbs.append(total | (row ^ hits))
    return jnp.stack(limbs)
