"""What the searches of one run share: the clock, the devices and the progress report."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from metla_jax.errors import InputError
from metla_jax.search.devices import available_devices, devices_for
from metla_jax.search.driver import Outcome, Plan, Progress, search
from metla_jax.search.landscape import Landscape
from metla_jax.training.settings import Settings

log = logging.getLogger("metla_jax")


class Candidate(NamedTuple):
    size: int
    sections: list[str]  # Of its rules file.


class Learned(NamedTuple):
    settings: Settings  # With the values that the run picked.
    candidates: list[Candidate]  # The result first, and then smaller grammars.
    energy: int
    steps: int


@dataclass
class Runner:
    time_limit: float | None
    report: Callable[[Progress], None] | None
    started: float = field(default_factory=time.monotonic)
    choices: list[str] = field(default_factory=list)

    def explain(self, choice: str) -> None:
        self.choices.append(choice)
        log.info(choice)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def is_out_of_time(self) -> bool:
        return self.time_limit is not None and self.seconds >= self.time_limit

    def plan(self, settings: Settings, time_share: float) -> Plan:
        """A search that may take this share of the time that is left."""
        assert settings.chains and settings.steps and settings.start_temperature and settings.end_temperature
        deadline = None
        if self.time_limit is not None:
            deadline = time.monotonic() + time_share * (self.time_limit - self.seconds)
        return Plan(
            chains=settings.chains,
            steps=settings.steps,
            seed=settings.seed,
            devices=settings.devices or devices_for(settings.chains),
            start_temperature=settings.start_temperature,
            end_temperature=settings.end_temperature,
            survival=settings.survival or 1.0,
            deadline=deadline,
        )

    def search(self, landscape: Landscape, plan: Plan) -> Outcome:
        return search(landscape, plan, self.report)


def check_search(settings: Settings) -> None:
    """Refuses picked settings that do not fit each other or the hardware."""
    assert settings.chains and settings.start_temperature and settings.end_temperature
    devices, hot, cold = settings.devices or 1, settings.start_temperature, settings.end_temperature
    if devices > len(available_devices()):
        raise InputError(f"devices is {devices}, but there are {len(available_devices())}", "Ask for fewer.")
    if settings.chains % devices:
        cause = f"{settings.chains} chains cannot be shared evenly among {devices} devices"
        raise InputError(cause, f"Use {settings.chains + -settings.chains % devices} chains.")
    if cold > hot:
        cause = f"end_temperature ({cold}) is above start_temperature ({hot})"
        raise InputError(cause, "Annealing cools: lower the first or raise the second.")
