"""From sort keys to places in the output, without a sort."""

import jax.numpy as jnp
from jaxtyping import Array, UInt32

from metla_jax.kernels.bits import bits_for, fold_rows


def distinct_keys(keys: UInt32[Array, "items *lanes"]) -> UInt32[Array, "items *lanes"]:
    """Breaks ties by item number. The result must stay below 2**31."""
    items = keys.shape[0]
    number = jnp.arange(items, dtype=jnp.uint32).reshape(items, *[1] * (keys.ndim - 1))
    return keys << bits_for(items) | number


def places(keys: UInt32[Array, "items *lanes"]) -> UInt32[Array, "items *lanes"]:
    """Each item's place in ascending order of distinct keys: the number of smaller keys."""
    signed = keys.astype(jnp.int32)  # AVX2 has no unsigned comparison.
    return fold_rows(lambda other, count: count + (signed[other] < signed), len(keys), jnp.zeros_like(keys))
