"""Kernels read their tables here, without the cost of checking each place."""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Int32


def look_up(table: Int32[ArrayLike, "..."], places: Int32[ArrayLike, "..."]) -> Int32[Array, "..."]:
    """Returns the table's rows at these places, which must lie within it and not be negative."""
    return jnp.asarray(table).at[places].get(mode="promise_in_bounds", wrap_negative_indices=False)
