"""Simulated annealing, with many independent moves in each step of each chain."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float32, Int32, PRNGKeyArray, UInt32

from metla_jax.search.landscape import ENERGY_UNIT, Genome, Landscape
from metla_jax.search.noise import Noise


class State(NamedTuple):
    chain_ids: UInt32[Array, "chains"]
    genome: Genome
    errors: Int32[Array, "cases chains"]
    prior: Int32[Array, "sites chains"]

    @property
    def energy(self) -> Int32[Array, "chains"]:
        return self.errors.sum(0) + self.prior.sum(0)


class Info(NamedTuple):
    proposed: Int32[Array, "chains"]
    accepted: Int32[Array, "chains"]


def init(key: PRNGKeyArray, landscape: Landscape, chain_ids: UInt32[Array, "chains"]) -> State:
    genome = landscape.initialise(Noise(key, chain_ids))
    return State(chain_ids, genome, landscape.errors(genome), landscape.prior(genome))


def step(
    key: PRNGKeyArray, state: State, landscape: Landscape, temperature: Float32[Array, ""]
) -> tuple[State, Info]:
    noise = Noise(key, state.chain_ids)
    proposal = jax.lax.optimization_barrier(landscape.propose(noise, state.genome))
    errors, prior = landscape.errors(proposal.genome), landscape.prior(proposal.genome)

    rise = (prior - state.prior).at[proposal.owners].add(errors - state.errors, mode="promise_in_bounds")
    tolerance = -temperature * ENERGY_UNIT * jnp.log(noise.uniform(len(rise)))
    accepted = jax.lax.optimization_barrier((rise < tolerance) & proposal.changed[:, None])

    state = State(
        state.chain_ids,
        landscape.adopt(state.genome, proposal.genome, accepted),
        jnp.where(accepted[proposal.owners], errors, state.errors),
        jnp.where(accepted, prior, state.prior),
    )
    proposed = jnp.broadcast_to(proposal.changed.sum(), state.chain_ids.shape)
    return state, Info(proposed, accepted.sum(0))
