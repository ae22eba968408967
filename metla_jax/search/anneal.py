"""Simulated annealing, with many independent moves in each step of each chain."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float32, Int32, PRNGKeyArray, UInt32

from metla_jax.search.landscape import ENERGY_UNIT, Chain, Genome, Landscape
from metla_jax.search.noise import Noise

_UNSCORED = -1


class State(NamedTuple):
    chain_ids: UInt32[Array, "chains"]
    chain: Chain
    errors: Int32[Array, "cases chains"]
    prior: Int32[Array, "chains"]

    @property
    def energy(self) -> Int32[Array, "chains"]:
        return self.errors.sum(0) + self.prior


class Info(NamedTuple):
    proposed: Int32[Array, "chains"]
    accepted: Int32[Array, "chains"]


def init(landscape: Landscape, genome: Genome, chain_ids: UInt32[Array, "chains"]) -> State:
    """The first step scores the genome instead of moving it, so the fitness kernel is compiled only once."""
    chain = landscape.complete(genome)
    errors = jnp.full((landscape.cases, len(chain_ids)), _UNSCORED, jnp.int32)
    return State(chain_ids, chain, errors, landscape.prior(genome))


def step(
    key: PRNGKeyArray,
    state: State,
    landscape: Landscape,
    temperature: Float32[Array, ""],
    strictness: Float32[Array, ""] | float = 1.0,
) -> tuple[State, Info]:
    """Moves are judged as if the prior weighed `strictness` times as much."""
    noise = Noise(key, state.chain_ids)
    is_scored = state.errors[0, 0] != _UNSCORED
    with jax.named_scope("propose"):
        proposal = jax.lax.optimization_barrier(landscape.propose(noise, state.chain, is_scored))
    with jax.named_scope("score"):
        errors = landscape.errors(proposal.chain)
    with jax.named_scope("accept"):
        worse, rise = jax.lax.optimization_barrier(
            (errors - state.errors, (strictness * proposal.prior_rise).astype(jnp.int32))
        )
        rise = rise.at[proposal.owners].add(worse, mode="promise_in_bounds")
        tolerance = -temperature * ENERGY_UNIT * jnp.log(noise.uniform(len(rise)))
        accepted = jax.lax.optimization_barrier((rise < tolerance) & proposal.changed[:, None])
        by_case = jax.lax.optimization_barrier(accepted.at[proposal.owners].get(mode="promise_in_bounds"))
        moved = State(
            state.chain_ids,
            landscape.settle(proposal, accepted),
            jnp.where(by_case | ~is_scored, errors, state.errors),
            state.prior + jnp.where(accepted, proposal.prior_rise, 0).sum(0),
        )
    proposed = jnp.broadcast_to(proposal.changed.sum(), state.chain_ids.shape)
    return moved, Info(proposed, accepted.sum(0))
