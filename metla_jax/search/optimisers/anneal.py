"""Simulated annealing: all the chains cool together, geometrically."""

from jax import lax
from jaxtyping import Array, PRNGKeyArray, UInt32

from metla_jax.search.landscape import Landscape
from metla_jax.search.selection import survive
from metla_jax.search.walk import Clock, Info, Memory, State, metropolis

GENERATION = 0
exchange = survive


def init(chain_ids: UInt32[Array, "chains"]) -> Memory:
    return {}


def step(key: PRNGKeyArray, state: State, landscape: Landscape, clock: Clock) -> tuple[State, Info]:
    temperature = clock.hot * (clock.cold / clock.hot) ** clock.fraction
    return metropolis(key, state, landscape, *lax.optimization_barrier((temperature, clock.strictness)))
