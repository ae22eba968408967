"""The host drives a search in calls of many steps, between which it can report, save or stop."""

import functools
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import jax
import numpy as np
from jax.sharding import NamedSharding, PartitionSpec
from jaxtyping import Float, Float32, Int

from metla_jax.search import schedules
from metla_jax.search.devices import by_chain, chain_mesh
from metla_jax.search.executables import compiled
from metla_jax.search.landscape import Genome, Landscape
from metla_jax.search.optimisers import Optimiser
from metla_jax.search.optimisers.anneal import Annealing
from metla_jax.search.pacing import Cooling
from metla_jax.search.population import Method, Population, Stretch, programs
from metla_jax.search.sizing import Spread
from metla_jax.search.team import Team

_MILESTONES = 100
_CLOSEST_MILESTONES = 200  # Steps, where there is no selection. Each one ends a call.


@dataclass(frozen=True)
class Plan:
    """A plan says how many chains search, for how long, and by which optimiser and schedule."""

    spread: Spread
    steps: int
    seed: int
    start_temperature: float
    end_temperature: float
    survival: float = 1.0  # The share of chains that go on after each milestone; the rest copy the best.
    # How many times more the prior weighs at first, so that wide rules come first.
    start_strictness: float = 1.0
    optimiser: Optimiser = field(default_factory=Annealing)
    restart_after: int = 0  # Steps without progress; 0 for never.
    polishing: int = 0  # The fewest steps to go on for, once a chain makes no error; 0 to go on to the end.

    # Temperatures spread evenly over the run, in place of the decay from the start one to the end one.
    schedule: Float[np.ndarray, "values"] | None = field(default=None, compare=False)

    @property
    def method(self) -> Method:
        return Method(self.optimiser, self.restart_after > 0)

    @property
    def selects(self) -> bool:
        return self.survival < 1 or self.restart_after > 0 or self.optimiser.generation > 0

    @property
    def genome_copies(self) -> int:
        """So many copies of each genome exist at once while the chains are selected."""
        return self.optimiser.genome_copies + 4 * (self.restart_after > 0)

    def milestones(self, steps: int) -> int:
        """Returns how often in so many steps each chain's best is noted, and the chains are selected."""
        usual = _MILESTONES if self.survival < 1 else min(_MILESTONES, -(-steps // _CLOSEST_MILESTONES))
        gaps = self.optimiser.generation, -(-self.restart_after // 2)
        return max([usual, *(steps // gap for gap in gaps if gap)])

    def stretch(self, cooling: Cooling, steps: int, ends_at_milestone: bool) -> Stretch:
        """Describes the next call, of `steps` steps, for the devices."""
        values = (
            np.uint32(cooling.step),
            np.uint32(steps),
            np.bool_(ends_at_milestone),
            np.uint32(cooling.origin_step),
            np.float32(cooling.origin_fraction),
            np.float32(float(cooling.pace)),
            np.float32(self.start_temperature),
            np.float32(self.end_temperature),
            self._temperatures(cooling),
            np.float32(self.start_strictness),
            np.uint32(self.spread.chains),
            np.float32(self.survival),
            np.int32(self.restart_after),
        )
        return Stretch._make(values)  # They become arrays as the program is called.

    def _temperatures(self, cooling: Cooling) -> Float32[np.ndarray, "steps"]:
        if self.schedule is None:
            return schedules.exponential(self.start_temperature, self.end_temperature, cooling)
        return schedules.tabulated(self.schedule, cooling)


class Totals(NamedTuple):
    """The totals say what one call did, over the whole population."""

    steps: int
    is_milestone: bool  # Of at most a hundred, where there are more.
    proposed: int
    accepted: int
    best_error: int
    best_energy: int


class Outcome(NamedTuple):
    """A search ends with each chain's best genome."""

    genomes: Genome
    energies: Int[np.ndarray, "chains"]
    steps: int

    def ranked(self, ranks: Any) -> Genome:
        """Returns the genomes at these ranks, a slice or a list. Rank 0 has the lowest energy."""
        chains = np.argsort(self.energies, kind="stable")[ranks]
        return jax.tree.map(lambda array: array[..., chains], self.genomes)

    def even_ranks(self, most: int) -> list[int]:
        """Returns up to `most` different ranks, evenly spaced from the best chain to the worst."""
        chains = len(self.energies)
        return np.linspace(0, chains - 1, min(most, chains)).astype(int).tolist()


class Snapshot(NamedTuple):
    """A snapshot has all that a search needs to go on, in NumPy arrays, and says nothing of the devices."""

    population: Population
    cooling: Cooling

    def outcome(self) -> Outcome:
        now = self.population
        if now.energies.min() < now.best_energies.min():  # Only between milestones.
            return Outcome(now.genomes, now.energies, self.cooling.step)
        return Outcome(now.best, now.best_energies, self.cooling.step)


class Search:
    """A search keeps a population on the devices, and moves it on when it is asked to."""

    def __init__(self, landscape: Landscape, plan: Plan, team: Team, saved: Snapshot | None = None) -> None:
        self.plan, self._team = plan, team
        self.cooling = saved.cooling if saved else Cooling(0, plan.steps)
        self.most_steps = plan.steps
        self._mesh = chain_mesh(plan.spread.devices, team.processes)
        start, advance, self._select = programs(self._mesh, plan.spread.width, plan.method)
        self._chain_ids = self._sharded(np.arange(plan.spread.places, dtype=np.uint32))
        seed = np.random.SeedSequence(plan.seed).generate_state(2)
        self._shared = jax.tree.map(functools.partial(self._placed, spec=PartitionSpec()), (landscape, seed))

        def ready(program: Any, *arguments: Any) -> Any:
            devices, variant = list(self._mesh.devices.flat), (plan.spread.width, plan.method)
            return compiled(program, arguments, devices, variant, (landscape, plan.optimiser))

        # All is compiled here, so that no call is timed with the compiler in it.
        given = self._chain_ids, *self._shared
        self._population = (
            jax.tree.map(self._sharded, saved.population) if saved else ready(start, *given)(*given)
        )
        arguments = self._population, *given, plan.stretch(self.cooling, 1, False)
        self.program = ready(advance, *arguments)
        if plan.selects:
            self._select = ready(self._select, *arguments)

    def advance(self, most_steps: int) -> Totals:
        """Takes up to `most_steps` steps, and stops early at a milestone.

        The result does not depend on how the steps are cut into calls.
        """
        milestones = self.plan.milestones(self.cooling.last_step)
        to_milestone = self.cooling.steps_to_milestone(milestones)
        steps = min(most_steps, to_milestone, schedules.LONGEST_CALL)
        is_milestone = steps == to_milestone
        stretch = self.plan.stretch(self.cooling, steps, is_milestone)
        self._population, tally = self.program(self._population, self._chain_ids, *self._shared, stretch)
        self.cooling = self.cooling._replace(step=self.cooling.step + steps)
        if is_milestone and self.plan.selects:
            with self._team.communicating():
                self._population = self._select(self._population, self._chain_ids, *self._shared, stretch)
                if self._team.processes > 1:  # Two exchanges must not overlap.
                    jax.block_until_ready(self._population)
        proposed, accepted, errors, energies = self._gathered(self._local(tally))
        figures = proposed.sum(dtype=np.int64), accepted.sum(dtype=np.int64), errors.min(), energies.min()
        if is_milestone and self.plan.polishing and errors.min() <= 0:
            step = self.cooling.step
            self.most_steps = min(self.most_steps, step + max(self.plan.polishing, step // 2))
            self.cooling = self.cooling.ending_at(min(self.cooling.last_step, self.most_steps))
        is_shown = int(self.cooling.fraction * milestones) * _MILESTONES % milestones < _MILESTONES
        return Totals(steps, is_milestone and is_shown, *map(int, figures))

    def snapshot(self) -> Snapshot:
        """Copies every process's chains to the host."""
        return Snapshot(
            jax.tree.map(lambda a: self._gathered(self._local(a)), self._population), self.cooling
        )

    def _placed(self, array: Any, spec: PartitionSpec) -> jax.Array:
        values = np.asarray(array)
        return jax.make_array_from_callback(
            values.shape, NamedSharding(self._mesh, spec), lambda at: values[at]
        )

    def _sharded(self, array: np.ndarray) -> jax.Array:
        padding = [(0, 0)] * (array.ndim - 1) + [(0, self.plan.spread.places - array.shape[-1])]
        return self._placed(np.pad(array, padding, "edge"), by_chain(array))

    def _local(self, array: jax.Array) -> np.ndarray:
        """Copies this process's chains to the host."""
        shards = sorted(array.addressable_shards, key=lambda shard: shard.index[-1].start or 0)
        return np.concatenate([shard.data for shard in shards], axis=-1)

    def _gathered(self, local: np.ndarray) -> np.ndarray:
        parts = self._team.exchange(local)
        return (local if len(parts) == 1 else np.concatenate(parts, axis=-1))[..., : self.plan.spread.chains]


def search(landscape: Landscape, plan: Plan) -> Outcome:
    """Runs a search to its end in one process, with no report and no checkpoint."""
    running = Search(landscape, plan, Team())
    while running.cooling.steps_left:
        running.advance(plan.steps)
    return running.snapshot().outcome()
