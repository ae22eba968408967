"""These jitted programs start, advance and select a population, sharded by chain over the devices.

Between calls a chain is only its genome. So a checkpoint does not depend on the devices, and only one tile of
chains at a time needs room for caches and temporaries.
"""

import functools
import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jax.sharding import Mesh, NamedSharding, PartitionSpec
from jaxtyping import Array, Bool, Float32, Int32, UInt32

from metla_jax.search import restarts, selection, walk
from metla_jax.search.devices import AXIS, by_chain
from metla_jax.search.landscape import Genome, Landscape
from metla_jax.search.noise import Noise, key_of_step
from metla_jax.search.optimisers import Optimiser
from metla_jax.search.selection import UNSCORED, Flock

_STRICT_SHARE = 0.8  # Of a run. After it, the prior has its true weight.


class Population(NamedTuple):
    """A population is all that the chains keep between calls. Each array has the chains as its last axis."""

    genomes: Genome
    energies: Any  # In NumPy for a snapshot, and otherwise on the devices.
    best: Genome  # What each chain held at its best milestone.
    best_energies: Any
    memory: walk.Memory


class Tally(NamedTuple):
    """A tally counts what each chain did in one call."""

    proposed: Int32[Array, "chains"]
    accepted: Int32[Array, "chains"]
    error: Int32[Array, "chains"]
    best_energy: Int32[Array, "chains"]


class Stretch(NamedTuple):
    """A stretch describes the steps of one call. It is traced, so one program serves every run of a shape."""

    first_step: UInt32[Array, ""]
    steps: UInt32[Array, ""]
    ends_at_milestone: Bool[Array, ""]
    origin_step: UInt32[Array, ""]  # Cooling goes on at a steady pace from here.
    origin_fraction: Float32[Array, ""]
    fraction_per_step: Float32[Array, ""]
    start_temperature: Float32[Array, ""]
    end_temperature: Float32[Array, ""]
    temperatures: Float32[Array, "steps"]  # One for `first_step`, and one for each step after it.
    start_strictness: Float32[Array, ""]
    chains: UInt32[Array, ""]
    survival: Float32[Array, ""]
    restart_after: Int32[Array, ""]

    def clock(self, step: UInt32[Array, ""]) -> walk.Clock:
        """Returns the clock at one of the stretch's steps."""
        fraction = self.origin_fraction + (step - self.origin_step) * self.fraction_per_step
        strictness = self.start_strictness ** jnp.maximum(1 - fraction / _STRICT_SHARE, 0)
        hot, cold, temperature = (
            self.start_temperature,
            self.end_temperature,
            self.temperatures[step - self.first_step],
        )
        return walk.Clock(step, fraction, hot, cold, strictness, temperature, self.chains)


class Method(NamedTuple):
    """The programs are compiled for one method."""

    optimiser: Optimiser
    has_restarts: bool = False


class Programs(NamedTuple):
    """A search calls these three jitted functions."""

    start: Any
    advance: Any
    select: Any


@functools.cache
def programs(mesh: Mesh, width: int, method: Method) -> Programs:
    """Makes the programs for tiles of `width` chains. Only selection may cross devices."""
    optimiser, begin = method.optimiser, functools.partial(_start, method)
    shared, each = PartitionSpec(), PartitionSpec(AXIS)

    def on_devices(function: Callable, in_specs: Any, out_specs: Any) -> Callable:
        return jax.shard_map(function, mesh=mesh, in_specs=in_specs, out_specs=out_specs, check_vma=False)

    def start(chain_ids: Array, landscape: Landscape, seed: Array) -> Population:
        specs = jax.tree.map(by_chain, jax.eval_shape(begin, chain_ids, landscape, seed))
        return on_devices(begin, (each, shared, shared), specs)(chain_ids, landscape, seed)

    def advance(population: Population, chain_ids: Array, *rest: Any) -> tuple[Population, Array]:
        """Returns the tally as one array, which is faster to fetch."""
        specs, by_tiles = (
            jax.tree.map(by_chain, population),
            functools.partial(_advance_tiles, width, optimiser),
        )
        sharded = on_devices(by_tiles, (specs, each, *[shared] * 3), (specs, each))
        population, tally = sharded(population, chain_ids, *rest)
        return population, lax.with_sharding_constraint(
            jnp.stack(tally), NamedSharding(mesh, PartitionSpec(None, AXIS))
        )

    def select(population: Population, chain_ids: Array, *rest: Any) -> Population:
        specs = jax.tree.map(by_chain, population)
        return on_devices(functools.partial(_select, method), (specs, each, *[shared] * 3), specs)(
            population, chain_ids, *rest
        )

    return Programs(jax.jit(start), jax.jit(advance, donate_argnums=0), jax.jit(select, donate_argnums=0))


def _start(
    method: Method, chain_ids: UInt32[Array, "chains"], landscape: Landscape, seed: UInt32[Array, "2"]
) -> Population:
    genomes = landscape.initialise(Noise(key_of_step(seed, jnp.uint32(0)), chain_ids))
    energies = jnp.full(chain_ids.shape, UNSCORED, jnp.int32)
    memory = method.optimiser.init(chain_ids) | (restarts.init(chain_ids) if method.has_restarts else {})
    return Population(genomes, energies, genomes, energies, memory)


def _advance_tiles(
    width: int, optimiser: Optimiser, population: Population, chain_ids: UInt32[Array, "chains"], *shared: Any
) -> tuple[Population, Tally]:
    """Has each tile take all the steps before the next begins, so that it stays in the cache."""
    if width == len(chain_ids):
        return _advance(optimiser, population, chain_ids, *shared)

    def advance_tile(number: Array, progress: tuple[Population, Tally]) -> tuple[Population, Tally]:
        first = number * width
        tile = jax.tree.map(lambda a: lax.dynamic_slice_in_dim(a, first, width, -1), (progress[0], chain_ids))
        moved = lax.optimization_barrier(_advance(optimiser, *lax.optimization_barrier(tile), *shared))
        return jax.tree.map(
            lambda a, part: lax.dynamic_update_slice_in_dim(a, part, first, -1), progress, moved
        )

    tally = Tally(*[jnp.zeros_like(population.energies)] * len(Tally._fields))
    return lax.fori_loop(0, len(chain_ids) // width, advance_tile, (population, tally))


def _advance(
    optimiser: Optimiser,
    population: Population,
    chain_ids: UInt32[Array, "chains"],
    landscape: Landscape,
    seed: UInt32[Array, "2"],
    stretch: Stretch,
) -> tuple[Population, Tally]:
    def one_step(number: Array, carry: tuple[walk.State, walk.Info]) -> tuple[walk.State, walk.Info]:
        clock = stretch.clock(stretch.first_step + number)
        state, info = optimiser.step(key_of_step(seed, clock.step), carry[0], landscape, clock)
        return state, jax.tree.map(jnp.add, carry[1], info)

    none = jnp.zeros_like(population.energies)
    start = walk.init(landscape, population.genomes, chain_ids, population.memory), walk.Info(none, none)
    state, info = lax.fori_loop(jnp.uint32(0), stretch.steps + 1, one_step, start)  # The first only scores.

    genomes, energies = state.chain.genome, state.energy
    is_best = stretch.ends_at_milestone & (energies <= population.best_energies)
    best, best_energies = jax.tree.map(
        lambda new, old: jnp.where(is_best, new, old),
        (genomes, energies),
        (population.best, population.best_energies),
    )
    tally = Tally(
        info.proposed, info.accepted, energies - state.prior, jnp.minimum(energies, population.best_energies)
    )
    return Population(genomes, energies, best, best_energies, state.memory), tally


def _select(
    method: Method,
    population: Population,
    chain_ids: UInt32[Array, "chains"],
    landscape: Landscape,
    seed: UInt32[Array, "2"],
    stretch: Stretch,
) -> Population:
    """Lets the chains meet at the end of `stretch`.

    A device that holds only part of an island works on all the chains, and keeps its part.
    """
    best = (population.best, population.best_energies, population.memory) if method.has_restarts else ()
    local = Flock(population.genomes, population.energies, chain_ids), best
    is_local = len(chain_ids) % selection.ISLAND == 0
    flock, best = local if is_local else _from_all_devices(local)
    clock = stretch.clock(stretch.first_step + stretch.steps)
    noise = Noise(key_of_step(~seed, clock.step), flock.chain_ids)
    flock = method.optimiser.exchange(noise, flock, landscape, clock, stretch.survival)
    memory: walk.Memory = {}
    if best:
        elite = Flock(best[0], best[1], flock.chain_ids)
        flock, memory = restarts.restart(
            noise, flock, elite, best[2], landscape, clock, stretch.restart_after
        )
    flock, memory = (
        (flock, memory) if is_local else jax.tree.map(lambda a: a[..., chain_ids], (flock, memory))
    )
    return population._replace(
        genomes=flock.genomes, energies=flock.energies, memory=population.memory | memory
    )


def _from_all_devices(tree: Any) -> Any:
    """Gathers every device's chains of all the arrays in one exchange."""
    arrays, shape = jax.tree.flatten(tree)
    tables = [array.reshape(-1, array.shape[-1]).astype(jnp.uint32) for array in arrays]
    gathered = lax.all_gather(jnp.concatenate(tables), AXIS, axis=1, tiled=True)
    parts = jnp.split(gathered, list(itertools.accumulate(map(len, tables[:-1]))))
    pairs = zip(parts, arrays, strict=True)
    return jax.tree.unflatten(shape, [part.reshape(*a.shape[:-1], -1).astype(a.dtype) for part, a in pairs])
