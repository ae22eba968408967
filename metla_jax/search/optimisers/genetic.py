"""A genetic algorithm on small islands. Between generations, genomes mutate as annealing chains do."""

import jax.numpy as jnp
from jaxtyping import Array, Float32

from metla_jax.search.landscape import Landscape
from metla_jax.search.noise import Noise
from metla_jax.search.optimisers import anneal
from metla_jax.search.selection import ISLAND, Flock
from metla_jax.search.walk import Clock

GENERATION = 100
DEME = 16  # Chains on one of the small islands.
_MIGRATION = 0.05  # The chance that a mother comes from another island.

init, step = anneal.init, anneal.step


def exchange(
    noise: Noise, flock: Flock, landscape: Landscape, clock: Clock, survival: Float32[Array, ""]
) -> Flock:
    """Each genome meets a rival from its island, and gives way to a child if worse. So the best stays."""
    homes = jnp.where(noise.uniform() < _MIGRATION, ISLAND, DEME), DEME
    mother, father = (flock.copying(flock.tournament(noise, clock.chains, 2, home)).genomes for home in homes)
    is_worse = flock.energies > flock.energies[flock.tournament(noise, clock.chains, 1, DEME)]
    return flock.replacing(is_worse & ~clock.is_closing, landscape.cross(noise, mother, father))
