"""Simulated annealing, with many independent moves in each step of each chain."""

import functools
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float32, Int32, PRNGKeyArray, UInt32

from metla_jax.search.landscape import ENERGY_UNIT, Genome, Landscape
from metla_jax.search.noise import Noise

_UNSCORED = -1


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


def init(key: PRNGKeyArray, landscape: Landscape, chain_ids: UInt32[Array, "chains"], team: int = 1) -> State:
    """The first step scores the genome instead of moving it, so the fitness kernel is compiled only once."""
    genome = landscape.initialise(Noise(key, chain_ids // team))
    errors = jnp.full_like(jax.eval_shape(landscape.errors, genome), _UNSCORED)
    return State(chain_ids, genome, errors, landscape.prior(genome))


def step(
    key: PRNGKeyArray, state: State, landscape: Landscape, temperature: Float32[Array, ""], team: int = 1
) -> tuple[State, Info]:
    """Each `team` neighbouring chains hold one genome, and all take the best of their moves at each site."""
    noise = Noise(key, state.chain_ids)
    is_scored = state.errors[0, 0] != _UNSCORED
    proposal = jax.lax.optimization_barrier(landscape.propose(noise, state.genome, is_scored))
    errors, prior = landscape.errors(proposal.genome), landscape.prior(proposal.genome)

    rise = (prior - state.prior).at[proposal.owners].add(errors - state.errors, mode="promise_in_bounds")
    tolerance = -temperature * ENERGY_UNIT * jnp.log(noise.uniform(len(rise)))
    accepted = jax.lax.optimization_barrier((rise < tolerance) & proposal.changed[:, None])

    if team > 1:
        accepted = _best_in_team(jnp.where(accepted, tolerance - rise, 0), team)
    moved = State(
        state.chain_ids,
        landscape.adopt(state.genome, proposal.genome, accepted),
        jnp.where(accepted[proposal.owners] | ~is_scored, errors, state.errors),
        jnp.where(accepted, prior, state.prior),
    )
    if team > 1:
        share = functools.partial(_share_changes, team=team)
        moved = jax.tree.map(share, state, moved)
    proposed = jnp.broadcast_to(proposal.changed.sum(), state.chain_ids.shape)
    return moved, Info(proposed, accepted.sum(0))


def replace_worst(state: State, count: int) -> State:
    """The worst chains become copies of the best. They keep their own random numbers, and so drift apart."""
    order = jnp.argsort(state.energy, stable=True)
    parents = jnp.arange(len(order)).at[order[len(order) - count :]].set(order[:count])
    return jax.tree.map(lambda array: array[..., parents], state)._replace(chain_ids=state.chain_ids)


def _best_in_team(merit: Float32[Array, "sites chains"], team: int) -> Bool[Array, "sites chains"]:
    by_team = merit.reshape(len(merit), -1, team)
    is_best = (jnp.arange(team) == by_team.argmax(-1, keepdims=True)) & (by_team > 0)
    return jax.lax.optimization_barrier(is_best.reshape(merit.shape))


def _share_changes(old: Array, new: Array, team: int) -> Array:
    """The members that changed a cell all changed it alike, so the OR of their XORs is that change."""
    changes = jnp.bitwise_or.reduce((old ^ new).reshape(*old.shape[:-1], -1, team), axis=-1)
    return old ^ jnp.repeat(jax.lax.optimization_barrier(changes), team, axis=-1)
