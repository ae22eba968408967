"""The genetic algorithm works on small islands. Between generations, genomes mutate by annealing."""

from dataclasses import dataclass

import jax.numpy as jnp
from jaxtyping import Array, Float32

from metla_jax.search.landscape import Landscape
from metla_jax.search.noise import Noise
from metla_jax.search.optimisers.anneal import Annealing
from metla_jax.search.selection import ISLAND, Flock
from metla_jax.search.walk import Clock


@dataclass(frozen=True)
class Genetic(Annealing):
    """The chains anneal, and at the end of each generation the worse give way to children."""

    generation: int = 100
    deme: int = 16  # Chains on one of the small islands. It must divide ISLAND.
    migration: float = 0.05  # The chance that a mother comes from another island.

    @property
    def genome_copies(self) -> int:
        return 6  # Both parents and the child come on top of the usual three.

    def exchange(
        self, noise: Noise, flock: Flock, landscape: Landscape, clock: Clock, survival: Float32[Array, ""]
    ) -> Flock:
        """Each genome meets a rival from its island, and gives way to a child if worse. So the best stays."""
        homes = jnp.where(noise.uniform() < self.migration, ISLAND, self.deme), self.deme
        mother, father = (
            flock.copying(flock.tournament(noise, clock.chains, 2, home)).genomes for home in homes
        )
        is_worse = flock.energies > flock.energies[flock.tournament(noise, clock.chains, 1, self.deme)]
        return flock.replacing(is_worse & ~clock.is_closing, landscape.cross(noise, mother, father))
