"""Chains meet at a milestone. A copy keeps its own random numbers, and so drifts from its parent."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float32, Int32, UInt32

from metla_jax.search.landscape import Genome
from metla_jax.search.noise import Noise
from metla_jax.search.walk import Clock

UNSCORED = 2**31 - 1
# Chains compete only with their neighbours, so that in a large run no genome need leave its device.
ISLAND = 1024


class Flock(NamedTuple):
    """A flock holds complete islands. Ids run on from an island's start; the last may be padding."""

    genomes: Genome
    energies: Int32[Array, "chains"]
    chain_ids: UInt32[Array, "chains"]

    def copying(self, places: Int32[Array, "chains"]) -> "Flock":
        """Gives each chain the genome and the energy of the chain at its entry in `places`."""
        return Flock(
            jax.tree.map(lambda a: a[..., places], self.genomes), self.energies[places], self.chain_ids
        )

    def replacing(self, where: Bool[Array, "chains"], genomes: Genome) -> "Flock":
        """Gives the marked chains new genomes, which are yet to be scored."""
        mixed = jax.tree.map(lambda new, old: jnp.where(where, new, old), genomes, self.genomes)
        return Flock(mixed, jnp.where(where, UNSCORED, self.energies), self.chain_ids)

    def tournament(
        self, noise: Noise, real_chains: Any, rivals: int, island: Any = ISLAND
    ) -> Int32[Array, "chains"]:
        """Picks for each chain the best of a few places in its island, whose size must divide ISLAND."""
        places = jnp.arange(len(self.energies))
        sizes = jnp.clip(
            real_chains.astype(jnp.int32) - self.chain_ids.astype(jnp.int32) + places % island, 1, island
        )
        drawn = places - places % island + noise.below(sizes, rivals)
        return drawn[self.energies[drawn].argmin(0), places]


def survive(flock: Flock, clock: Clock, survival: Float32[Array, ""]) -> Flock:
    """Makes the worst chains copies of the best."""
    return flock.copying(parents(flock.energies, flock.chain_ids, clock.chains, survival))


def parents(
    energies: Int32[Array, "chains"],
    chain_ids: UInt32[Array, "chains"],
    real_chains: UInt32[Array, ""],
    survival: Float32[Array, ""],
) -> Int32[Array, "chains"]:
    """Returns the place that each chain copies."""
    positions = jnp.arange(len(energies))
    order = jnp.lexsort((energies, chain_ids >= real_chains, positions // ISLAND))
    ranks = positions % ISLAND
    sizes = jnp.clip(real_chains.astype(jnp.int32) - chain_ids.astype(jnp.int32) + ranks, 0, ISLAND)
    survivors = sizes - (sizes * (1 - survival)).astype(jnp.int32)
    is_replaced = (survivors <= ranks) & (ranks < sizes)
    return positions.at[order].set(order[positions - survivors * is_replaced])
