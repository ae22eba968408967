"""Cooling follows an Optax schedule. The host works out each call's temperatures and hands them over as data.

So one compiled search serves every schedule, and a checkpoint needs no function.
"""

import functools
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Float32

from metla_jax.errors import InputError
from metla_jax.search.devices import available_devices
from metla_jax.search.executables import compiled
from metla_jax.search.pacing import Cooling

LONGEST_CALL = 4095  # Steps. A call has a temperature for each, and for the step before them.
MOST_VALUES = 1 + (1 << 16)  # A schedule with more steps is sampled evenly.
HOTTEST = 1000


def exponential(hot: float, cold: float, cooling: Cooling) -> Float32[np.ndarray, "steps"]:
    """Returns the next call's temperatures by Optax's exponential decay from `hot` to `cold`."""
    first = np.uint32(cooling.step - cooling.origin_step)
    return np.asarray(_decay(hot, cold)(first, np.float32(cooling.origin_fraction), np.float32(cooling.pace)))


@functools.lru_cache(16)
def _decay(hot: float, cold: float) -> Callable[..., Any]:
    def temperatures(first: Array, origin: Array, pace: Array) -> Float32[Array, "steps"]:
        import optax  # It takes a fifth of a second, which a run with a warm cache is spared.

        # Its one transition is the whole run, whose length a time limit may yet change.
        schedule = optax.exponential_decay(np.float32(hot), 1, np.float32(cold) / np.float32(hot))
        return jnp.asarray(schedule(origin + (first + jnp.arange(LONGEST_CALL + 1, dtype=jnp.uint32)) * pace))

    example = np.uint32(0), np.float32(0), np.float32(0)
    return compiled(jax.jit(temperatures), example, available_devices()[:1], (hot, cold))


def tabulated(values: Float[np.ndarray, "values"], cooling: Cooling) -> Float32[np.ndarray, "steps"]:
    """Returns the next call's temperatures from values that are spread evenly over the run."""
    fractions = float(cooling.fraction) + np.arange(LONGEST_CALL + 1) * float(cooling.pace)
    places = (fractions * (len(values) - 1)).round(6)
    return np.interp(places, np.arange(len(values)), values).astype(np.float32)


def sampled(schedule: Callable[[Any], Any], steps: int) -> tuple[float, ...]:
    """Returns a schedule's temperatures from step 0 to the last, in the form that `tabulated` takes."""
    numbers = np.linspace(0, steps, min(steps + 1, MOST_VALUES)).round().astype(np.int32)
    try:
        values: Any = np.asarray(schedule(numbers), np.float32)
    except Exception:  # A plain function may take only one step at a time. A real fault comes up again below.
        values = None
    if np.shape(values) != numbers.shape:
        values = [schedule(number) for number in numbers.tolist()]
    return tuple(map(_temperature, numbers.tolist(), values))


def _temperature(step: int, value: Any) -> float:
    is_number = np.ndim(value) == 0 and np.asarray(value).dtype.kind in "iuf"
    if not (is_number and 0 <= value <= HOTTEST):
        shown = value if is_number else repr(value)
        raise InputError(
            f"the schedule gives {shown} at step {step:,}", f"Give a number from 0 to {HOTTEST:,}."
        )
    return float(str(np.float32(value)))  # This is the shortest decimal that is the same in 32 bits.
