"""A model learns in stages. Each is one search, which the run's `Runner` carries out, saves and resumes."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from metla_jax.models.settings import Settings
from metla_jax.rules.interpreter import Interpreter
from metla_jax.search.driver import Outcome, Plan
from metla_jax.search.landscape import Landscape
from metla_jax.search.optimisers import optimiser_named
from metla_jax.search.records import Record
from metla_jax.search.sizing import Footprint, Spread


class Stage(NamedTuple):
    """A stage says what to search and how. Its parts are made once the chains are spread over devices."""

    name: str  # Also of its checkpoint.
    genome_type: type  # A NamedTuple of integer arrays.
    footprint: Footprint
    plan: Callable[[Spread], Plan]
    landscape: Callable[[Plan], Landscape]
    draft: Callable[[Outcome], Interpreter]  # The grammar to leave if the run ends here.
    follows_chains_setting: bool = True  # If so, a user who lacks memory is told to lower that setting.


@runtime_checkable
class Runner(Protocol):
    """A model asks its run for these things, and knows nothing of folders, devices or processes."""

    @property
    def asked(self) -> Settings:
        """These are the settings as the user gave them, before any were picked."""

    def search(self, stage: Stage, chains: int, time_share: float) -> Outcome:
        """Runs a stage in this share of the time that is left, or reads it back from the checkpoint."""

    def has_time_for(self, stage: str) -> bool:
        """Tells whether the time limit leaves room for a stage, or the checkpoint has begun it."""

    def stop_if_asked(self) -> None:
        """Saves the last search and ends the run, if a signal has come."""

    def made_once(self, name: str, make: Callable[[], Record]) -> Record:
        """Returns the same record in every process and after every resume, however floats round there."""

    def explain(self, choice: str) -> None:
        """Tells the user of a choice, and keeps it for the summary."""


def plan_of(settings: Settings, spread: Spread) -> Plan:
    """Returns the plan that the picked settings call for."""
    values = None if settings.schedule is None else np.array(settings.schedule)
    hot, cold = settings.start_temperature, settings.end_temperature
    if values is not None:
        hot, cold = float(values[0]), float(values[-1])
    assert settings.steps and hot is not None and cold is not None
    return Plan(
        spread,
        settings.steps,
        settings.seed,
        hot,
        cold,
        survival=settings.survival or 1.0,
        optimiser=optimiser_named(settings.search),
        restart_after=settings.restart_after or 0,
        schedule=values,
    )
