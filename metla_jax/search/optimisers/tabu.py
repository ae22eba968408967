"""Tabu search takes every move that is no worse, and now and then the mildest one uphill, which must stay.

A neighbourhood is too large to list, so it is sampled: a chain watches for a few steps, and then takes the
first move that is as mild as the mildest that it saw (Glover and Laguna's "aspiration plus", 1997).
"""

from dataclasses import dataclass

import jax.numpy as jnp
from jaxtyping import Array, Bool, Int32, PRNGKeyArray, UInt32

from metla_jax.search import walk
from metla_jax.search.landscape import Landscape, Proposal
from metla_jax.search.noise import Noise
from metla_jax.search.optimisers import Optimiser
from metla_jax.search.selection import UNSCORED
from metla_jax.search.walk import Clock, Info, Memory, State

_NO_SITE = -1


@dataclass(frozen=True)
class Tabu(Optimiser):
    """A chain climbs at most once in a round, and may not undo that for a few rounds."""

    watching_steps: int = 4
    round_steps: int = 12
    tenure: int = 4  # In rounds.

    @property
    def follows_schedule(self) -> bool:
        return False

    def init(self, chain_ids: UInt32[Array, "chains"]) -> Memory:
        """Keeps the sites of the last moves uphill, this round's mildest rise, and the lowest energy."""
        none = jnp.full(chain_ids.shape, UNSCORED)
        return {
            "sites": jnp.full((self.tenure, len(chain_ids)), _NO_SITE, jnp.int32),
            "mildest": none,
            "lowest": none,
        }

    def step(self, key: PRNGKeyArray, state: State, landscape: Landscape, clock: Clock) -> tuple[State, Info]:
        def judge(
            _: Noise, proposal: Proposal, rise: Int32[Array, "moves chains"]
        ) -> tuple[Bool[Array, "moves chains"], Memory]:
            phase = clock.step % self.round_steps
            is_current = jnp.arange(self.tenure)[:, None] == clock.step // self.round_steps % self.tenure
            sites = jnp.where(is_current & (phase == 0), _NO_SITE, state.memory["sites"])
            mildest = jnp.where(phase == 0, UNSCORED, state.memory["mildest"])
            lowest = jnp.minimum(state.memory["lowest"], state.energy)

            is_free = (proposal.sites[:, None] != sites[:, None]).all(0)
            uphill = jnp.where(is_free & proposal.changed[:, None] & (rise > 0), rise, UNSCORED)
            least, move = uphill.min(0), uphill.argmin(0)
            climbs = (
                (phase >= self.watching_steps) & (least <= mildest) & (least < UNSCORED) & ~clock.is_closing
            )
            is_descent = (rise <= 0) & (is_free | (state.energy + rise < lowest))
            memory = {
                "sites": jnp.where(is_current & climbs, proposal.sites[move], sites),
                "mildest": jnp.where(
                    phase < self.watching_steps, jnp.minimum(mildest, least), jnp.where(climbs, 0, mildest)
                ),
                "lowest": lowest,
            }
            kept = {name: jnp.where(state.is_scored, new, state.memory[name]) for name, new in memory.items()}
            return is_descent | climbs & (jnp.arange(len(rise))[:, None] == move), state.memory | kept

        return walk.step(key, state, landscape, judge, clock.strictness)
