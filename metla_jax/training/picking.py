"""The settings that the user left open are picked for each model, and a schedule becomes its values."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from metla_jax.errors import InputError
from metla_jax.lexical.bitext import Bitext
from metla_jax.models.learner import learner_of
from metla_jax.models.settings import Settings
from metla_jax.search.optimisers import optimiser_named
from metla_jax.search.schedules import sampled
from metla_jax.search.sizing import chain_factor

Schedule = Callable[[Any], Any]  # From a step to its temperature.


def picked_settings(
    model: str, asked: Settings, schedule: Schedule | None, bitext: Bitext, processes: int
) -> Settings:
    """Returns the settings with which one model is tried. A `schedule` overrides any values in `asked`."""
    picked = learner_of(model).with_defaults(replace(asked, model=model), bitext, chain_factor(processes))
    hot, cold = picked.start_temperature, picked.end_temperature
    assert picked.steps and hot and cold
    if schedule is None and asked.schedule is None:
        if cold > hot:
            cause = f"end_temperature ({cold}) is above start_temperature ({hot})"
            raise InputError(cause, "Annealing cools: lower the first or raise the second.")
        return picked
    if asked.start_temperature or asked.end_temperature:
        cause = "a schedule takes the place of start_temperature and end_temperature"
        raise InputError(cause, "Leave out either it or them.")
    if not optimiser_named(asked.search).follows_schedule:
        raise InputError(f"the search '{asked.search}' follows no schedule", "Leave out one of the two.")
    values = asked.schedule if schedule is None else sampled(schedule, picked.steps)
    return replace(picked, schedule=values, start_temperature=None, end_temperature=None)


def refuse_other_schedule(schedule: Schedule, attempts: Sequence[Settings], folder: object) -> None:
    """Raises `InputError` unless the function gives the temperatures that a resumed run began with."""
    for attempt in attempts:
        stored = attempt.schedule or ()
        given = sampled(schedule, attempt.steps) if attempt.steps else stored
        # Another machine may round the last digit otherwise.
        if len(given) != len(stored) or not np.allclose(given, stored, rtol=1e-5, atol=1e-7):
            remedy = "Leave it out to go on as before, or train in another folder."
            raise InputError("the schedule has changed", remedy, file=folder)
