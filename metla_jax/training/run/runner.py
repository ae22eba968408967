"""The runner carries out a run's searches: it keeps the clock, reports, saves, and stops when asked to."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import jax
import numpy as np

from metla_jax.errors import InputError, counted
from metla_jax.models.learner import Learned, learner_of
from metla_jax.models.prepared import Prepared
from metla_jax.models.settings import Settings
from metla_jax.models.stages import Stage
from metla_jax.rules.document import format_rules
from metla_jax.rules.interpreter import Interpreter
from metla_jax.rules.model import rules_model
from metla_jax.search.devices import device_kind
from metla_jax.search.driver import Outcome, Search, Snapshot, Totals
from metla_jax.search.landscape import ENERGY_UNIT
from metla_jax.search.pacing import Pacer
from metla_jax.search.records import Record
from metla_jax.search.sizing import Spread
from metla_jax.search.team import Team
from metla_jax.training.cluster.hardware import Hardware
from metla_jax.training.cluster.processes import agree
from metla_jax.training.run.progress import Progress
from metla_jax.training.run.signals import Stopped, StopRequest
from metla_jax.training.run.snapshots import to_record, to_snapshot
from metla_jax.training.run.store import Store

log = logging.getLogger("metla_jax")

_LEAST_SHARE, _LEAST_SECONDS = 0.15, 1.0  # Of a time limit, for each search.
_MOST_ENERGIES = 4096
_SHORTEST_INTERVAL, _INTERVAL_TO_SAVING = 10.0, 30  # So that checkpoints take about 3% of a run at most.


@dataclass
class Runner:
    """Does what `models.stages.Runner` promises a model, with the run's devices, processes and folder."""

    team: Team
    hardware: Hardware
    store: Store
    stop: StopRequest
    interval: float | None
    report: Callable[[Progress], None] | None
    started: float  # On the clock of `time.monotonic`.
    choices: list[str] = field(default_factory=list)
    devices_used: int = 1
    energies: dict[str, list[float]] = field(
        default_factory=dict
    )  # Of each stage's chains, the lowest first.
    _history: list[dict[str, Any]] = field(default_factory=list)
    _save_last_stage: Callable[[], None] | None = None

    _format_draft: Callable[[Interpreter], str] = field(init=False)

    @property
    def asked(self) -> Settings:
        return self.store.identity.asked

    def learn(self, settings: Settings, prepared: Prepared, time_share: float) -> Learned:
        """Has the model that the picked settings name run its stages."""

        def format_draft(grammar: Interpreter) -> str:
            model = rules_model(settings.model)
            lines = model.format(grammar, prepared.bitext.source.spelt)
            return format_rules(settings.model, lines, prepared.writing, model.appendix(grammar))

        self._format_draft = format_draft
        return learner_of(settings.model).learn(settings, prepared, self, time_share)

    def made_once(self, name: str, make: Callable[[], Record]) -> Record:
        return self.store.made_once(name, make)

    def explain(self, choice: str) -> None:
        self.choices.append(choice)
        log.info(choice)

    def pulse(self) -> tuple[float, int]:
        """Returns the run's seconds on the writer's clock, and any process's signal, so all decide alike."""
        local = np.array([self.store.seconds_before + time.monotonic() - self.started, self.stop.number])
        seconds, signals = np.transpose(self.team.exchange(local))
        return float(seconds[0]), int(signals.max())

    def has_time_for(self, stage: str) -> bool:
        limit = self.asked.time_limit
        return limit is None or self.pulse()[0] < limit or self.store.has(stage)

    def stop_if_asked(self) -> None:
        if self._save_last_stage and (signal := self.pulse()[1]):
            self._save_last_stage()
            raise self._stopped(signal)

    def search(self, stage: Stage, chains: int, time_share: float) -> Outcome:
        """Runs or resumes a stage, which may take this share of the time that is left."""
        record, saved, earlier = self.store.read(stage.name), None, len(self._history)
        if record:
            saved = to_snapshot(record, stage.genome_type, self.store.place_of(stage.name))
            self._history += record.header["history"]
            chains = len(saved.population.energies)

        format_draft = self._format_draft  # A later model may have taken over when this stage is saved again.

        def save(snapshot: Snapshot, has_draft: bool = True) -> None:
            draft = (lambda: format_draft(stage.draft(snapshot.outcome()))) if has_draft else None
            self.store.save(stage.name, to_record(snapshot, self._history[earlier:]), self.pulse()[0], draft)
            self.store.write_history(self._history)

        if saved is None or saved.cooling.steps_left:
            if saved is None:
                self.stop_if_asked()
            search = self._started(stage, chains, saved)
            del record, saved
            self._run(stage.name, search, time_share, save)
            save(saved := search.snapshot(), has_draft=False)
        self._save_last_stage = lambda: save(saved)
        outcome = saved.outcome()
        every = -(-len(outcome.energies) // _MOST_ENERGIES)
        self.energies[stage.name] = (np.sort(outcome.energies)[::every] / ENERGY_UNIT).round(2).tolist()
        return outcome

    def _started(self, stage: Stage, chains: int, saved: Snapshot | None) -> Search:
        may_shrink = saved is None and self.asked.chains is None
        is_choice = saved is None and stage.follows_chains_setting
        footprint = stage.footprint._replace(copies=stage.plan(Spread(chains)).genome_copies)
        plan = stage.plan(self.hardware.spread(chains, footprint, may_shrink, is_choice))
        devices = plan.spread.devices
        self.devices_used = max(self.devices_used, devices)
        log.info(
            f"{stage.name}: {plan.spread.chains:,} chains on {counted(devices, 'device')} ({device_kind()}), "
            f"{plan.steps:,} steps" + (f", going on from step {saved.cooling.step:,}." if saved else ".")
        )
        landscape = stage.landscape(plan)
        if self.team.processes > 1 and not agree(
            self.team, b"".join(map(_bytes_of, jax.tree.leaves(landscape)))
        ):
            remedy = "Give them all the same kind of processor, and the same versions of the libraries."
            raise InputError("the processes have prepared different searches", remedy)
        return Search(landscape, plan, self.team, saved)

    def _run(self, name: str, search: Search, time_share: float, save: Callable[[Snapshot], None]) -> None:
        pacer, limit = Pacer(), self.asked.time_limit
        now = saved_at = self.pulse()[0]
        deadline = None
        if limit is not None:  # Even if compiling took all the time, a short search is far better than none.
            deadline = now + max(time_share * (limit - now), min(_LEAST_SHARE * limit, _LEAST_SECONDS))
        interval = self.interval or _SHORTEST_INTERVAL
        while search.cooling.steps_left:
            if deadline is not None:
                search.cooling = pacer.fitted(search.cooling, search.most_steps, deadline - now)
            totals, before = search.advance(pacer.call_steps()), now
            now, signal = self.pulse()
            pacer.record(totals.steps, now - before)
            self._note(_progress(name, search, totals, now, now - before, pacer.speed), totals.is_milestone)
            is_due = self.store.output is not None and now - saved_at >= interval
            if search.cooling.steps_left and (signal or is_due):
                save(search.snapshot())
                if signal:
                    raise self._stopped(signal)
                saved_at = self.pulse()[0]
                interval = self.interval or max(_SHORTEST_INTERVAL, _INTERVAL_TO_SAVING * (saved_at - now))
                now = saved_at

    def _note(self, progress: Progress, is_milestone: bool) -> None:
        if is_milestone:
            self._history.append(progress.columns())
            self.store.write_history(self._history)
        if self.report and self.team.is_writer:
            self.report(progress)

    def _stopped(self, signal: int) -> Stopped:
        self.pulse()  # No process leaves before the writer has saved.
        if self.store.output is not None and self.store.is_up_to_date:
            log.warning(
                f"Stopped. {self.store.output} has the best rules so far, and --resume goes on from here."
            )
        return Stopped(signal)


def _bytes_of(array: Any) -> bytes:
    return np.asarray(array).tobytes()


def _progress(
    stage: str, search: Search, totals: Totals, now: float, seconds: float, speed: float
) -> Progress:
    return Progress.of(
        stage=stage,
        step=search.cooling.step,
        fraction=float(search.cooling.fraction),
        seconds=now,
        seconds_left=search.cooling.steps_left / speed,
        best_error=totals.best_error / ENERGY_UNIT,
        best_energy=totals.best_energy / ENERGY_UNIT,
        acceptance=totals.accepted / max(1, totals.proposed),
        moves_per_second=totals.proposed / max(seconds, 1e-6),
    )
