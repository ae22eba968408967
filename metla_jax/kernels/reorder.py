"""These functions turn sort keys into places in the output, without a sort."""

import functools
from collections.abc import Sequence

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, UInt

from metla_jax.kernels.bits import fold_rows


def places(groups: Sequence[UInt[Array, "_items *lanes"]]) -> list[UInt[Array, "_items *lanes"]]:
    """Finds each item's place if all the groups were sorted together, by counting the smaller keys."""

    def smaller(keys: Array, others: Array, start: Array) -> Array:
        return fold_rows(lambda other, count: count + (others[other] < keys), len(others), start)

    return [functools.reduce(lambda n, others: smaller(keys, others, n), groups, 0 * keys) for keys in groups]


def starts_after_swaps(
    boundaries: UInt[Array, "words lanes"], lengths: UInt[Array, "words lanes"]
) -> UInt[Array, "words lanes"]:
    """Finds where each word's output starts. Phrases are cut at their highest boundary, and swap if it is
    odd.

    Boundary i is on the left of word i. Two words part at the highest boundary between them, so that one
    alone settles their order, and no recursion is needed.
    """
    count = len(lengths)
    position = lax.broadcasted_iota(jnp.int16, lengths.shape, 0)
    none = jnp.zeros_like(lengths)

    def look_right(other: Array, seen: tuple[Array, Array]) -> tuple[Array, Array]:
        highest = jnp.where(position < other, jnp.maximum(seen[0], boundaries[other]), 0)
        return highest, seen[1] + (highest & 1) * lengths[other]

    def look_left(step: Array, seen: tuple[Array, Array]) -> tuple[Array, Array]:
        other = count - 2 - step
        highest = jnp.where(position > other, jnp.maximum(seen[0], boundaries[other + 1]), 0)
        return highest, jnp.where((position > other) & (highest & 1 == 0), seen[1] + lengths[other], seen[1])

    _, from_right = fold_rows(look_right, count, (none, none))
    return fold_rows(look_left, count - 1, (none, from_right))[1]
