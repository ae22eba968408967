"""A genetic algorithm on small islands. Between generations each genome mutates, at one mild temperature."""

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float32, PRNGKeyArray, UInt32

from metla_jax.search.landscape import Landscape
from metla_jax.search.noise import Noise
from metla_jax.search.selection import ISLAND, Flock
from metla_jax.search.walk import Clock, Info, Memory, State, metropolis

GENERATION = 100
DEME = 16  # Chains on one of the small islands.
_HEAT = 0.75
_MIGRATION = 0.05  # The chance that a mother comes from another island.


def init(chain_ids: UInt32[Array, "chains"]) -> Memory:
    return {}


def step(key: PRNGKeyArray, state: State, landscape: Landscape, clock: Clock) -> tuple[State, Info]:
    return metropolis(
        key, state, landscape, *lax.optimization_barrier((clock.temperature(_HEAT), clock.strictness))
    )


def exchange(
    noise: Noise, flock: Flock, landscape: Landscape, clock: Clock, survival: Float32[Array, ""]
) -> Flock:
    """Each genome meets a rival from its island, and gives way to a child if worse. So the best stays."""
    homes = jnp.where(noise.uniform() < _MIGRATION, ISLAND, DEME), DEME
    mother, father = (flock.copying(flock.tournament(noise, clock.chains, 2, home)).genomes for home in homes)
    is_worse = flock.energies > flock.energies[flock.tournament(noise, clock.chains, 1, DEME)]
    return flock.replacing(is_worse & ~clock.is_closing, landscape.cross(noise, mother, father))
