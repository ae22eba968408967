"""The optimisers. Each is a module of pure functions, and runs on any landscape."""

from typing import Protocol, runtime_checkable

from jaxtyping import Array, Float32, PRNGKeyArray, UInt32

from metla_jax.search.landscape import Landscape
from metla_jax.search.noise import Noise
from metla_jax.search.optimisers import anneal, genetic, tabu, tempering
from metla_jax.search.selection import Flock
from metla_jax.search.walk import Clock, Info, Memory, State


@runtime_checkable
class Optimiser(Protocol):
    GENERATION: int  # The steps between exchanges; 0 if they are needed only where `survival` is below 1.

    def init(self, chain_ids: UInt32[Array, "chains"]) -> Memory: ...

    def step(self, key: PRNGKeyArray, state: State, landscape: Landscape, clock: Clock) -> tuple[State, Info]:
        """Within each chain."""

    def exchange(
        self, noise: Noise, flock: Flock, landscape: Landscape, clock: Clock, survival: Float32[Array, ""]
    ) -> Flock:
        """Between the chains, at a milestone."""


OPTIMISERS: dict[str, Optimiser] = {
    "anneal": anneal,
    "tempering": tempering,
    "genetic": genetic,
    "tabu": tabu,
}
