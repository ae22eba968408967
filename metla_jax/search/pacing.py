"""A search is cut into calls. The clock decides only where they end, unless there is a deadline."""

import math
from fractions import Fraction
from typing import NamedTuple

_CALL_SECONDS = 0.5, 10.0  # They bound the wait for a checkpoint or a stop.
_CALL_TO_OVERHEAD = 20  # A call first scores every chain anew, which must stay a small part of it.
_GROWTH = 16  # The speed of a short call says little about a much longer one.
_MEMORY = 0.7
_TRIAL_CALLS, _TRIAL_ROOM = 3, 4


class Cooling(NamedTuple):
    """A cooling says how far a search has come. Its pace is steady from the origin to the last step."""

    step: int
    last_step: int
    origin_step: int = 0
    origin_fraction: float = 0.0

    @property
    def pace(self) -> Fraction:
        return (1 - Fraction(self.origin_fraction)) / (self.last_step - self.origin_step)

    @property
    def fraction(self) -> Fraction:
        return Fraction(self.origin_fraction) + (self.step - self.origin_step) * self.pace

    @property
    def steps_left(self) -> int:
        return self.last_step - self.step

    def ending_at(self, last_step: int) -> "Cooling":
        """Changes the pace from here on, so that the cooling ends at `last_step`."""
        if last_step == self.last_step:
            return self
        return Cooling(self.step, last_step, self.step, float(self.fraction))

    def steps_to_milestone(self, milestones: int) -> int:
        following = Fraction(math.floor(self.fraction * milestones) + 1, milestones)
        return math.ceil((following - self.fraction) / self.pace)


class Pacer:
    """Learns the speed of a search from its calls."""

    def __init__(self) -> None:
        self._steps = self._seconds = 0.0  # Of recent calls.
        self._longest = 0
        self._overhead, self._last_seconds, self._calls = math.inf, 0.0, 0

    @property
    def speed(self) -> float:
        """The search takes so many steps a second; 0 until a call has been timed."""
        return self._steps and self._steps / self._seconds

    def record(self, steps: int, seconds: float) -> None:
        self._steps = self._steps * _MEMORY + steps
        self._seconds = self._seconds * _MEMORY + max(seconds, 1e-6)
        self._calls, self._last_seconds = self._calls + 1, seconds
        self._longest = max(self._longest, steps)
        self._overhead = min(self._overhead, seconds)

    def call_steps(self) -> int:
        """Returns the steps for the next call."""
        shortest, longest = _CALL_SECONDS
        seconds = min(max(shortest, _CALL_TO_OVERHEAD * self._overhead), longest)
        return max(1, min(math.ceil(self.speed * seconds), _GROWTH * self._longest))

    def fitted(self, cooling: Cooling, most_steps: int, seconds_left: float) -> Cooling:
        """Cools faster if need be, so that the chains still freeze in time."""
        # The first calls are mostly overhead, and are not believed while there is time for a longer one.
        if self._calls < _TRIAL_CALLS and seconds_left > _TRIAL_ROOM * self._last_seconds:
            return cooling
        return cooling.ending_at(min(most_steps, cooling.step + max(1, int(self.speed * seconds_left))))
