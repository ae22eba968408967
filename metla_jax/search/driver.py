"""Runs the chains in jitted stretches of many steps, and reports between them."""

import functools
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax.sharding import Mesh, NamedSharding, PartitionSpec
from jaxtyping import Array, Float32, Int, Int32, PRNGKeyArray

from metla_jax.search import anneal
from metla_jax.search.devices import AXIS, by_chain, chain_mesh, compiler_options
from metla_jax.search.landscape import ENERGY_UNIT, Genome, Landscape

_STRETCHES = 100
_STRICT_SHARE = 0.8  # Of a run. After it, the prior has its true weight.
_LONGEST_TIMED_STRETCH = 0.5  # Seconds; bounds how far a run can overshoot its time limit.


@dataclass(frozen=True)
class Plan:
    chains: int
    steps: int
    seed: int
    devices: int
    start_temperature: float
    end_temperature: float
    survival: float = 1.0  # The share of chains that go on after each stretch; the rest copy the best.
    # How many times more the prior weighs at first, so that wide rules come first.
    start_strictness: float = 1.0
    deadline: float | None = None  # On the clock of `time.monotonic`.


class Progress(NamedTuple):
    step: int
    fraction: float  # Of the cooling schedule.
    best_energy: float
    acceptance: float


class Outcome(NamedTuple):
    """The best genome that each chain held at the end of a stretch, lowest energy first."""

    genomes: Genome
    energies: Int[np.ndarray, "chains"]
    steps: int


class _Run(NamedTuple):
    state: anneal.State
    best: Genome
    best_energy: Int32[Array, "chains"]


class _Stretch(NamedTuple):
    """Some steps, and the part of the cooling schedule that they cover."""

    first_step: Any
    steps: Any
    first_fraction: Any
    fraction_per_step: Any


def search(landscape: Landscape, plan: Plan, report: Callable[[Progress], None] | None = None) -> Outcome:
    mesh = chain_mesh(plan.devices)
    start, advance, select = _programs(mesh)
    landscape, (start_key, key), temperatures = jax.device_put(
        (
            landscape,
            tuple(jax.random.split(jax.random.key(plan.seed, impl="threefry2x32"))),
            np.array([plan.start_temperature, plan.end_temperature, plan.start_strictness], np.float32),
        ),
        NamedSharding(mesh, PartitionSpec()),
    )
    run = start(start_key, landscape, np.arange(plan.chains, dtype=np.uint32))
    pacer = _Pacer(plan)
    while stretch := pacer.next_stretch():
        run, info = advance(key, run, landscape, temperatures, stretch)
        best_energy, proposed, accepted = jax.device_get((run.best_energy, *info))
        if plan.survival < 1:
            run = run._replace(state=select(run.state, int(plan.chains * (1 - plan.survival))))
        if report:
            acceptance = accepted.sum(dtype=float) / max(1.0, proposed.sum(dtype=float))
            report(
                Progress(
                    pacer.step, pacer.fraction, float(best_energy.min() / ENERGY_UNIT), float(acceptance)
                )
            )
    genomes, energies = jax.device_get((run.best, run.best_energy))
    order = np.argsort(energies, kind="stable")
    return Outcome(jax.tree.map(lambda array: array[..., order], genomes), energies[order], pacer.step)


class _Pacer:
    """Cuts a run into stretches. Under a deadline it cools faster, so that the chains still freeze."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._stretch_ends = iter(
            sorted({-(-plan.steps * n // _STRETCHES) for n in range(1, _STRETCHES + 1)})
        )
        self._last: tuple[float, int] | None = None
        self.step = 0
        self.fraction = 0.0

    def next_stretch(self) -> _Stretch | None:
        left = self._plan.steps - self.step
        if left == 0 or self.fraction >= 1:
            return None
        if self._plan.deadline is None:
            steps = next(self._stretch_ends) - self.step
        else:
            steps, left = self._fit_to_deadline(self._plan.deadline, left)
        pace = (1 - self.fraction) / left
        stretch = _Stretch(
            np.uint32(self.step), np.uint32(steps), np.float32(self.fraction), np.float32(pace)
        )
        self.step += steps
        self.fraction = 1.0 if steps == left else self.fraction + steps * pace
        return stretch

    def _fit_to_deadline(self, deadline: float, left: int) -> tuple[int, int]:
        """The steps of this stretch and of all that remain, at the speed of the last stretch."""
        now, last = time.monotonic(), self._last
        self._last = now, self.step
        if now >= deadline:
            return 1, 1
        if last is None or self.step < 2:  # The first step includes compilation, so its speed says nothing.
            return 1, left
        speed = (self.step - last[1]) / max(now - last[0], 1e-6)
        left = max(1, min(left, int(speed * (deadline - now))))
        steps = min(left, int(speed * _LONGEST_TIMED_STRETCH), -(-self._plan.steps // _STRETCHES))
        return max(1, steps), left


@functools.cache
def _programs(mesh: Mesh) -> tuple[Callable[..., Any], ...]:
    """Start, advance and select, jitted. Each device runs its own chains; only selection crosses devices."""
    everywhere = PartitionSpec()
    on_devices = functools.partial(jax.shard_map, mesh=mesh, check_vma=False)

    def start(key: Array, landscape: Landscape, chain_ids: Array) -> _Run:
        shapes = jax.eval_shape(_start, key, landscape, chain_ids)
        specs = (everywhere, everywhere, PartitionSpec(AXIS))
        return on_devices(_start, in_specs=specs, out_specs=by_chain(shapes))(key, landscape, chain_ids)

    def advance(key: Array, run: _Run, *shared: Any) -> tuple[_Run, anneal.Info]:
        specs = (everywhere, by_chain(run), *[everywhere] * len(shared))
        return on_devices(
            _advance,
            in_specs=specs,
            out_specs=(by_chain(run), PartitionSpec(AXIS)),
        )(key, run, *shared)

    def select(state: anneal.State, count: int) -> anneal.State:
        shardings = jax.tree.map(lambda spec: NamedSharding(mesh, spec), by_chain(state))
        return jax.lax.with_sharding_constraint(anneal.replace_worst(state, count), shardings)

    jit = functools.partial(jax.jit, compiler_options=compiler_options())
    return jit(start), jit(advance, donate_argnums=1), jit(select, static_argnums=1)


def _start(key: PRNGKeyArray, landscape: Landscape, chain_ids: Array) -> _Run:
    state = anneal.init(key, landscape, chain_ids)
    return _Run(state, state.genome, jnp.full_like(state.energy, jnp.iinfo(jnp.int32).max))


def _advance(
    key: PRNGKeyArray,
    run: _Run,
    landscape: Landscape,
    temperatures: Float32[Array, "3"],
    stretch: _Stretch,
) -> tuple[_Run, anneal.Info]:
    # Geometric cooling. Optax wants a fixed rate, so the run is measured in halvings.
    hot, cold, strict = temperatures
    schedule, halvings = optax.exponential_decay(1.0, 1, 0.5), jnp.log2(hot / cold)

    def one_step(number: Array, carry: tuple[anneal.State, anneal.Info]) -> tuple[anneal.State, anneal.Info]:
        state, totals = carry
        fraction = stretch.first_fraction + (number + 1) * stretch.fraction_per_step
        step_key = jax.random.fold_in(key, stretch.first_step + number)
        strictness = strict ** jnp.maximum(1 - fraction / _STRICT_SHARE, 0)
        state, info = anneal.step(step_key, state, landscape, hot * schedule(fraction * halvings), strictness)
        return state, jax.tree.map(jnp.add, totals, info)

    none = jnp.zeros_like(run.best_energy)
    state, totals = jax.lax.fori_loop(
        jnp.uint32(0), stretch.steps, one_step, (run.state, anneal.Info(none, none))
    )
    is_better = state.energy <= run.best_energy
    best = jax.tree.map(lambda new, old: jnp.where(is_better, new, old), state.genome, run.best)
    return _Run(state, best, jnp.minimum(state.energy, run.best_energy)), totals
