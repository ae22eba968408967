"""The longest common subsequence of an output and a reference, bit-parallel over the output's places."""

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int, Int32, UInt

from metla_jax.kernels.bits import fold_rows, narrowest

_MOST_FUSED_COMPARISONS = 200  # One loop for the whole table reads each item once, but compiles slowly.


def common_subsequence(
    tokens: Int[Array, "items sentences chains"],
    places: UInt[Array, "items sentences chains"],
    reference: Int[Array, "length sentences"],
) -> Int32[Array, "sentences chains"]:
    """The length of the longest subsequence shared by `reference` and the tokens, each put at its place.

    Places are distinct and below the number of items. The output is never gathered into order: bit p of
    a mask stands for place p. Silent items and padding need only be unequal to all on the other side.
    """
    items = len(tokens)
    limb = narrowest(items)
    limb_starts = jnp.arange(0, items, jnp.iinfo(limb).bits, dtype=limb)[:, None, None]
    # A shift past the limb's width gives 0, and so does one that wrapped around below 0.
    place_bits = jnp.ones((), limb) << (places.astype(limb)[:, None] - limb_starts)
    reference = reference.astype(tokens.dtype)
    tokens, place_bits = lax.optimization_barrier((tokens, place_bits))
    nowhere = jnp.zeros_like(place_bits[0])

    def places_of(wanted: Array) -> Array:
        def add_place(item: Array, found: Array) -> Array:
            return jnp.where(tokens[item] == wanted[..., None, :, None], found | place_bits[item], found)

        return fold_rows(add_place, items, jnp.broadcast_to(nowhere, (*wanted.shape[:-1], *nowhere.shape)))

    length = len(reference)
    if items * length <= _MOST_FUSED_COMPARISONS and len(limb_starts) == 1:
        unmatched = fold_rows(lambda row, old: _advance(old, places_of(reference[row])), length, ~nowhere)
    else:
        matches = lax.optimization_barrier(places_of(reference))
        unmatched = fold_rows(lambda row, old: _advance(old, matches[row]), length, ~nowhere)
    return sum(lax.population_count(~unmatched), start=nowhere[0]).astype(jnp.int32)


def _advance(
    unmatched: UInt[Array, "limbs *lanes"], matches: UInt[Array, "limbs *lanes"]
) -> UInt[Array, "limbs *lanes"]:
    """One row of the LCS table, whose steps up are the zero bits (Crochemore and others, 2001).

    Adding a match ripples a carry through its run of ones, which moves the next step down to the match.
    """
    limbs = []
    carry = jnp.zeros_like(matches[0])
    for row, match in zip(unmatched, matches, strict=True):
        hits = row & match
        total = row + hits + carry
        carry = (hits | (row & ~total)) >> (jnp.iinfo(row.dtype).bits - 1)
        limbs.append(total | (row ^ hits))
    return jnp.stack(limbs)
