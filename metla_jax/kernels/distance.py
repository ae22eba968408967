"""Measures the longest common subsequence of an output and a reference, with a bit for each output place.

The output is never gathered into order: bit p of a mask stands for place p. A long mask has several limbs.
"""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int32, Integer, UInt

from metla_jax.kernels.bits import WORD_BITS, fold_rows, narrowest

_MOST_FUSED_COMPARISONS = 200  # One loop for the whole table reads each item once, but compiles slowly.

Limbs = tuple[UInt[Array, "..."], ...]


class Items(NamedTuple):
    """Items are an output's words. Those that can match have distinct places; padding must match nothing."""

    tokens: Integer[Array, "*sentences items lanes"]
    places: UInt[Array, "*sentences items lanes"]


def common_subsequence(groups: Sequence[Items], reference: Integer[Array, "length"]) -> Int32[Array, "lanes"]:
    """Measures the longest subsequence that `reference` shares with the items, each put at its place."""
    width = sum(len(items.tokens) for items in groups)
    if width > WORD_BITS or width * len(reference) > _MOST_FUSED_COMPARISONS:
        return subsequence_length(matching_places(groups, reference))
    groups, reference = lax.optimization_barrier((groups, reference.astype(groups[0].tokens.dtype)))
    (bits,) = _place_bits(groups)
    return _length(lambda row: (_places_of(reference[row], groups, bits),), len(reference), [bits[0][0]])


def matching_places(groups: Sequence[Items], reference: Integer[Array, "length"]) -> Limbs:
    """Finds, for each reference word, the places where the output has it."""
    groups, reference = lax.optimization_barrier((groups, reference.astype(groups[0].tokens.dtype)))
    limbs = lax.optimization_barrier(_place_bits(groups))
    return lax.optimization_barrier(tuple(_places_of(reference[:, None], groups, bits) for bits in limbs))


def _place_bits(groups: Sequence[Items]) -> list[list[Array]]:
    """Returns the bit of each item's place, by limb and group.

    A shift past the limb's width gives 0, and so does one that wrapped below 0.
    """
    width = sum(len(items.tokens) for items in groups)
    limb = narrowest(width)
    return [
        [jnp.ones((), limb) << (items.places.astype(limb) - first) for items in groups]
        for first in range(0, width, WORD_BITS)
    ]


def _places_of(words: Array, groups: Sequence[Items], bits: list[Array]) -> Array:
    def add_item(tokens: Array, item_bits: Array, item: Array, found: Array) -> Array:
        return jnp.where(tokens[item] == words, found | item_bits[item], found)

    found = jnp.zeros(jnp.broadcast_shapes(words.shape, bits[0].shape[1:]), bits[0].dtype)
    for items, item_bits in zip(groups, bits, strict=True):
        found = fold_rows(functools.partial(add_item, items.tokens, item_bits), len(item_bits), found)
    return found


def subsequence_length(matches: tuple[UInt[Array, "length lanes"], ...]) -> Int32[Array, "lanes"]:
    """Measures the longest common subsequence, given the output's places for each reference word."""
    return _length(lambda row: tuple(m[row] for m in matches), len(matches[0]), [m[0] for m in matches])


def _length(matches_in_row: Callable[[Array], Limbs], rows: int, like: list[Array]) -> Int32[Array, "lanes"]:
    start = tuple(~jnp.zeros_like(limb) for limb in like)
    unmatched = fold_rows(lambda row, old: _advance(old, matches_in_row(row)), rows, start)
    count = functools.reduce(jnp.add, (lax.population_count(~limb) for limb in unmatched))
    # The widest type in a loop sets its number of lanes, so the count is widened only after it.
    return lax.optimization_barrier(count).astype(jnp.int32)


def _advance(unmatched: Limbs, matches: Limbs) -> Limbs:
    """Computes the next row of the LCS table, whose steps up are zero bits (Crochemore and others, 2001).

    Adding a match ripples a carry through its run of ones, which moves the next step down to the match.
    """
    limbs = []
    carry = jnp.zeros_like(matches[0])
    for row, match in zip(unmatched, matches, strict=True):
        hits = row & match
        total = row + hits + carry
        carry = (hits | (row & ~total)) >> (jnp.iinfo(row.dtype).bits - 1)
        limbs.append(total | (row ^ hits))
    return tuple(limbs)
