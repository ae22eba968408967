"""In parallel tempering, ladders of chains keep fixed temperatures, and neighbours trade genomes."""

from dataclasses import dataclass

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float32, Int32, PRNGKeyArray, UInt32

from metla_jax.search.landscape import ENERGY_UNIT, Landscape
from metla_jax.search.noise import Noise
from metla_jax.search.optimisers import Optimiser
from metla_jax.search.selection import Flock
from metla_jax.search.walk import Clock, Info, State, metropolis


@dataclass(frozen=True)
class Tempering(Optimiser):
    """Each chain keeps to one rung of a ladder that runs from the end temperature up to the start one."""

    generation: int = 50
    rungs: int = 8

    @property
    def follows_schedule(self) -> bool:
        return False

    def step(self, key: PRNGKeyArray, state: State, landscape: Landscape, clock: Clock) -> tuple[State, Info]:
        cooled = lax.optimization_barrier((self.temperatures(state.chain_ids, clock), clock.strictness))
        return metropolis(key, state, landscape, *cooled)

    def exchange(
        self, noise: Noise, flock: Flock, landscape: Landscape, clock: Clock, survival: Float32[Array, ""]
    ) -> Flock:
        """The even or the odd rungs may trade with the rung above. Each keeps its Boltzmann distribution."""
        places, rungs = jnp.arange(len(flock.energies)), self._rungs(flock.chain_ids)
        offsets = jnp.where((rungs + noise.shared_below(2)) % 2 == 0, 1, -1)
        last_id = flock.chain_ids + (offsets > 0)
        has_partner = (rungs + offsets >= 0) & (rungs + offsets < self.rungs) & (last_id < clock.chains)
        partners = jnp.where(has_partner, places + offsets, places)
        coldness = 1 / (ENERGY_UNIT * self.temperatures(flock.chain_ids, clock))
        gain = (coldness - coldness[partners]) * (flock.energies - flock.energies[partners])
        trades = (jnp.log(noise.uniform()) < gain)[jnp.minimum(places, partners)]
        return flock.copying(jnp.where(trades, partners, places))

    def temperatures(self, chain_ids: UInt32[Array, "chains"], clock: Clock) -> Float32[Array, "chains"]:
        return clock.on_ladder(self._rungs(chain_ids) / jnp.clip(clock.chains - 1, 1, self.rungs - 1))

    def _rungs(self, chain_ids: UInt32[Array, "chains"]) -> Int32[Array, "chains"]:
        return (chain_ids % self.rungs).astype(jnp.int32)
