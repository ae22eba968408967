"""Tabu search: every move that is no worse, and now and then the mildest one uphill, which then must stay.

A neighbourhood is too large to list, so it is sampled: a chain watches for a few steps, and then takes the
first move that is as mild as the mildest that it saw (Glover and Laguna's "aspiration plus", 1997).
"""

import jax.numpy as jnp
from jaxtyping import Array, Bool, Int32, PRNGKeyArray, UInt32

from metla_jax.search import walk
from metla_jax.search.landscape import Landscape, Proposal
from metla_jax.search.noise import Noise
from metla_jax.search.selection import UNSCORED, survive
from metla_jax.search.walk import Clock, Info, Memory, State

GENERATION = 0
WATCHING, ROUND = 4, 12  # Steps.
TENURE = 4  # Rounds.
_NO_SITE = -1
exchange = survive


def init(chain_ids: UInt32[Array, "chains"]) -> Memory:
    """The sites of the last moves uphill, this round's mildest rise, and the lowest energy so far."""
    none = jnp.full(chain_ids.shape, UNSCORED)
    return {"sites": jnp.full((TENURE, len(chain_ids)), _NO_SITE, jnp.int32), "mildest": none, "lowest": none}


def step(key: PRNGKeyArray, state: State, landscape: Landscape, clock: Clock) -> tuple[State, Info]:
    def judge(
        _: Noise, proposal: Proposal, rise: Int32[Array, "moves chains"]
    ) -> tuple[Bool[Array, "moves chains"], Memory]:
        phase = clock.step % ROUND
        is_current = jnp.arange(TENURE)[:, None] == clock.step // ROUND % TENURE
        sites = jnp.where(is_current & (phase == 0), _NO_SITE, state.memory["sites"])
        mildest = jnp.where(phase == 0, UNSCORED, state.memory["mildest"])
        lowest = jnp.minimum(state.memory["lowest"], state.energy)

        is_free = (proposal.sites[:, None] != sites[:, None]).all(0)
        uphill = jnp.where(is_free & proposal.changed[:, None] & (rise > 0), rise, UNSCORED)
        least, move = uphill.min(0), uphill.argmin(0)
        climbs = (phase >= WATCHING) & (least <= mildest) & (least < UNSCORED) & ~clock.is_closing
        is_descent = (rise <= 0) & (is_free | (state.energy + rise < lowest))
        memory = {
            "sites": jnp.where(is_current & climbs, proposal.sites[move], sites),
            "mildest": jnp.where(
                phase < WATCHING, jnp.minimum(mildest, least), jnp.where(climbs, 0, mildest)
            ),
            "lowest": lowest,
        }
        kept = {name: jnp.where(state.is_scored, new, state.memory[name]) for name, new in memory.items()}
        return is_descent | climbs & (jnp.arange(len(rise))[:, None] == move), state.memory | kept

    return walk.step(key, state, landscape, judge, clock.strictness)
