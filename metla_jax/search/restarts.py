"""A chain that has stalled starts again from a good chain's best genome, with a few rules forgotten.

A start from nothing would have to be lucky in every rule at once. This keeps the luck that a chain has had.
"""

import jax
import jax.numpy as jnp
from jaxtyping import Array, Int32, UInt32

from metla_jax.search.landscape import ENERGY_UNIT, Landscape
from metla_jax.search.noise import Noise
from metla_jax.search.selection import UNSCORED, Flock
from metla_jax.search.walk import Clock, Memory

_RIVALS = 4
_PROGRESS = 32  # A chain has not stalled while its energy falls by one part in so many, and a word.
_POLISHING = -1


def init(chain_ids: UInt32[Array, "chains"]) -> Memory:
    """Returns each chain's energy to beat, and the step at which that was set."""
    return {"record": jnp.full(chain_ids.shape, UNSCORED), "since": jnp.zeros(chain_ids.shape, jnp.int32)}


def restart(
    noise: Noise,
    flock: Flock,
    best: Flock,
    memory: Memory,
    landscape: Landscape,
    clock: Clock,
    patience: Int32[Array, ""],
) -> tuple[Flock, Memory]:
    """Restarts the stalled chains. As the run closes, all take a good genome once, and forget nothing."""
    record, since, step = memory["record"], memory["since"], clock.step.astype(jnp.int32)
    has_progressed = flock.energies < record - jnp.abs(record) // _PROGRESS - ENERGY_UNIT
    record, since = jnp.where(has_progressed, flock.energies, record), jnp.where(has_progressed, step, since)
    starts = jnp.where(clock.is_closing, memory["since"] != _POLISHING, step - since >= patience)

    parents = best.copying(best.tournament(noise, clock.chains, _RIVALS)).genomes
    genomes = jax.tree.map(
        lambda *both: jnp.where(clock.is_closing, *both), parents, landscape.forget(noise, parents)
    )
    return flock.replacing(starts, genomes), {
        "record": jnp.where(starts, UNSCORED, record),
        "since": jnp.where(clock.is_closing, _POLISHING, jnp.where(starts, step, since)),
    }
