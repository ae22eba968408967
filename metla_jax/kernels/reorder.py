"""From sort keys to places in the output, without a sort."""

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, UInt

from metla_jax.kernels.bits import bits_for, fold_rows


def places(keys: UInt[Array, "items *lanes"], key_bits: int) -> UInt[Array, "items *lanes"]:
    """Each item's place in a stable sort: the number of smaller keys, once the item's number breaks ties."""
    items = len(keys)
    # Signed, as AVX2 has no unsigned comparison; narrow, as that doubles the lanes in a register.
    signed, unsigned = (jnp.int16, jnp.uint16) if key_bits + bits_for(items) < 16 else (jnp.int32, jnp.uint32)
    numbers = lax.broadcasted_iota(signed, keys.shape, 0)
    distinct = lax.optimization_barrier(keys.astype(signed) << bits_for(items) | numbers)
    return fold_rows(
        lambda other, count: count + (distinct[other] < distinct), items, jnp.zeros(keys.shape, unsigned)
    )
