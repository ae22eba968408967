"""The worst chains become copies of the best. They keep their own random numbers, and so drift apart."""

import jax.numpy as jnp
from jaxtyping import Array, Float32, Int32, UInt32

# Chains compete only with their neighbours, so that in a large run no genome need leave its device.
ISLAND = 1024


def parents(
    energies: Int32[Array, "chains"],
    chain_ids: UInt32[Array, "chains"],
    real_chains: UInt32[Array, ""],
    survival: Float32[Array, ""],
) -> Int32[Array, "chains"]:
    """The place that each chain copies. Ids run on from the start of an island; some may be padding."""
    positions = jnp.arange(len(energies))
    order = jnp.lexsort((energies, chain_ids >= real_chains, positions // ISLAND))
    ranks = positions % ISLAND
    sizes = jnp.clip(real_chains.astype(jnp.int32) - chain_ids.astype(jnp.int32) + ranks, 0, ISLAND)
    survivors = sizes - (sizes * (1 - survival)).astype(jnp.int32)
    is_replaced = (survivors <= ranks) & (ranks < sizes)
    return positions.at[order].set(order[positions - survivors * is_replaced])
