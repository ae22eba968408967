"""The longest common subsequence of an output and a reference, bit-parallel over the output's places."""

from collections.abc import Callable

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int32, Integer, UInt

from metla_jax.kernels.bits import WORD_BITS, fold_rows, narrowest

_MOST_FUSED_COMPARISONS = 200  # One loop for the whole table reads each item once, but compiles slowly.


Tokens = Integer[Array, "items *lanes"]
Places = UInt[Array, "items *lanes"]
Reference = Integer[Array, "length ..."]  # Each row broadcasts over the lanes.


def common_subsequence(tokens: Tokens, places: Places, reference: Reference) -> Int32[Array, "*lanes"]:
    """The length of the longest subsequence shared by `reference` and the tokens, each put at its place.

    The output is never gathered into order: bit p of a mask stands for place p. Places are below the number
    of items, and distinct among items that can match. Padding need only be unequal to all on the other side.
    """
    if len(tokens) > WORD_BITS or len(tokens) * len(reference) > _MOST_FUSED_COMPARISONS:
        return subsequence_length(match_places(tokens, places, reference, len(tokens)))
    places_of = _finder(tokens, places, len(tokens))
    return _length(lambda row: places_of(reference[row][None])[0], len(reference))


def match_places(
    tokens: Tokens, places: Places, reference: Reference, width: int
) -> UInt[Array, "length limbs *lanes"]:
    """For each reference word, the mask of the places where the output has it. Places are below `width`."""
    return lax.optimization_barrier(_finder(tokens, places, width)(reference))


def subsequence_length(matches: UInt[Array, "length limbs *lanes"]) -> Int32[Array, "*lanes"]:
    return _length(lambda row: matches[row], len(matches))


def _finder(tokens: Tokens, places: Places, width: int) -> Callable[[Array], Array]:
    limb = narrowest(width)
    limb_starts = jnp.arange(0, width, jnp.iinfo(limb).bits, dtype=limb).reshape(-1, *[1] * (places.ndim - 1))
    # A shift past the limb's width gives 0, and so does one that wrapped around below 0.
    place_bits = jnp.ones((), limb) << (places.astype(limb)[:, None] - limb_starts)
    tokens, place_bits = lax.optimization_barrier((tokens, place_bits))

    def places_of(words: Array) -> Array:
        wanted = words.astype(tokens.dtype)[:, None]
        nowhere = jnp.zeros((len(words), *place_bits.shape[1:]), limb)
        return fold_rows(
            lambda item, found: jnp.where(tokens[item] == wanted, found | place_bits[item], found),
            len(tokens),
            nowhere,
        )

    return places_of


def _length(matches_in_row: Callable[[Array], Array], rows: int) -> Int32[Array, "..."]:
    nowhere = jnp.zeros_like(jax.eval_shape(matches_in_row, jnp.int32(0)))
    unmatched = fold_rows(lambda row, old: _advance(old, matches_in_row(row)), rows, ~nowhere)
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
