"""All optimisers share this walk: each chain makes many independent moves in a step, each judged alone."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float32, Int32, PRNGKeyArray, UInt32

from metla_jax.search.landscape import ENERGY_UNIT, Chain, Genome, Landscape, Proposal
from metla_jax.search.noise import Noise

_UNSCORED = -1
CLOSING = 0.1  # The last share of a run, in which every optimiser only polishes what it has.

Memory = dict[str, Any]  # What an optimiser keeps of each chain. Chains are the last axis.


class Clock(NamedTuple):
    """A clock says where a run stands."""

    step: UInt32[Array, ""]
    fraction: Float32[Array, ""]
    hot: Float32[Array, ""]
    cold: Float32[Array, ""]
    strictness: Float32[Array, ""]  # Moves are judged as if the prior weighed so many times as much.
    temperature: Float32[Array, ""]  # By the schedule.
    chains: UInt32[Array, ""]  # Without padding.

    @property
    def is_closing(self) -> Bool[Array, ""]:
        return self.fraction >= 1 - CLOSING

    def on_ladder(self, heat: Array | float) -> Float32[Array, "..."]:
        """Returns a temperature from cold at a heat of 0 to hot at 1. It falls to cold as the run closes."""
        return self.cold * (self.hot / self.cold) ** (heat * jnp.clip((1 - self.fraction) / CLOSING, 0, 1))


class State(NamedTuple):
    """The chains carry this state from step to step within a call."""

    chain_ids: UInt32[Array, "chains"]
    chain: Chain
    errors: Int32[Array, "cases chains"]
    prior: Int32[Array, "chains"]
    memory: Memory

    @property
    def is_scored(self) -> Bool[Array, ""]:
        return self.errors[0, 0] != _UNSCORED

    @property
    def energy(self) -> Int32[Array, "chains"]:
        return self.errors.sum(0) + self.prior


class Info(NamedTuple):
    """A step reports how many moves each chain proposed and accepted."""

    proposed: Int32[Array, "chains"]
    accepted: Int32[Array, "chains"]


def init(landscape: Landscape, genome: Genome, chain_ids: UInt32[Array, "chains"], memory: Memory) -> State:
    """Returns an unscored state. The first step only scores, so the fitness kernel is compiled only once."""
    chain = landscape.complete(genome)
    errors = jnp.full((landscape.cases, len(chain_ids)), _UNSCORED, jnp.int32)
    return State(chain_ids, chain, errors, landscape.prior(genome), memory)


Judge = Callable[[Noise, Proposal, Int32[Array, "moves chains"]], tuple[Bool[Array, "moves chains"], Memory]]


def metropolis(
    key: PRNGKeyArray,
    state: State,
    landscape: Landscape,
    temperature: Float32[Array, "..."],
    strictness: Float32[Array, ""] | float = 1.0,
) -> tuple[State, Info]:
    """Takes a step by Metropolis's rule, at one temperature for all the chains or at one for each."""

    def judge(noise: Noise, _: Proposal, rise: Array) -> tuple[Array, Memory]:
        return rise < -temperature * ENERGY_UNIT * jnp.log(noise.uniform(len(rise))), state.memory

    return step(key, state, landscape, judge, strictness)


def step(
    key: PRNGKeyArray,
    state: State,
    landscape: Landscape,
    judge: Judge,
    strictness: Float32[Array, ""] | float,
) -> tuple[State, Info]:
    """Takes a step in which `judge` is given each move's rise in energy, and says which moves stay."""
    noise = Noise(key, state.chain_ids)
    is_scored = state.is_scored
    with jax.named_scope("propose"):
        proposal = jax.lax.optimization_barrier(landscape.propose(noise, state.chain, is_scored))
    with jax.named_scope("score"):
        errors = landscape.errors(proposal.chain)
    with jax.named_scope("accept"):
        worse, rise = jax.lax.optimization_barrier(
            (errors - state.errors, (strictness * proposal.prior_rise).astype(jnp.int32))
        )
        rise = rise.at[proposal.owners].add(worse, mode="promise_in_bounds")
        verdicts, memory = judge(noise, proposal, rise)
        accepted = jax.lax.optimization_barrier(verdicts & proposal.changed[:, None])
        by_case = jax.lax.optimization_barrier(accepted.at[proposal.owners].get(mode="promise_in_bounds"))
        moved = State(
            state.chain_ids,
            landscape.settle(proposal, accepted),
            jnp.where(by_case | ~is_scored, errors, state.errors),
            state.prior + jnp.where(accepted, proposal.prior_rise, 0).sum(0),
            memory,
        )
    proposed = jnp.broadcast_to(proposal.changed.sum(), state.chain_ids.shape)
    return moved, Info(proposed, accepted.sum(0))
