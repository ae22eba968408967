"""In simulated annealing, all the chains cool together, by the run's schedule."""

from dataclasses import dataclass

from jax import lax
from jaxtyping import PRNGKeyArray

from metla_jax.search.landscape import Landscape
from metla_jax.search.optimisers import Optimiser
from metla_jax.search.walk import Clock, Info, State, metropolis


@dataclass(frozen=True)
class Annealing(Optimiser):
    """Each move is judged by Metropolis's rule, at the run's temperature."""

    def step(self, key: PRNGKeyArray, state: State, landscape: Landscape, clock: Clock) -> tuple[State, Info]:
        return metropolis(
            key, state, landscape, *lax.optimization_barrier((clock.temperature, clock.strictness))
        )
