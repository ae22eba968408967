"""A run is fitted to the devices and their memory."""

from dataclasses import dataclass

from metla_jax.errors import InputError
from metla_jax.search.devices import available_devices
from metla_jax.search.memory import Memory
from metla_jax.search.sizing import Footprint, Spread
from metla_jax.search.team import Team


class TooLargeError(InputError):
    """The chains do not fit in the memory."""


@dataclass(frozen=True)
class Hardware:
    devices: int  # In each process.
    processes: int
    memory: Memory

    @classmethod
    def of(cls, team: Team, devices: int | None) -> "Hardware":
        if (devices or 1) > (present := len(available_devices())):
            raise InputError(f"devices is {devices}, but there are {present}", "Ask for fewer.")
        return cls(devices or present, team.processes, Memory.of(team))

    def spread(
        self, chains: int, footprint: Footprint, may_shrink: bool = False, is_choice: bool = True
    ) -> Spread:
        """Spreads the chains, or says that they do not fit. If `is_choice`, the user could ask for fewer."""
        most = self.memory.most_chains(footprint, self.devices, self.processes, chains)
        spread = Spread.of(
            most if may_shrink and most else chains, self.devices, footprint.widest_tile, self.processes
        )
        if spread.chains > most:
            needed = self.memory.needed(spread, footprint, self.processes)
            side = int(self.memory.holds(needed._replace(device=0)))
            need, has = ((sizes[side] or 0) / 2**30 for sizes in (needed, self.memory))
            cause = f"{chains:,} chains need about {need:,.1f} GiB of memory{' on each device' * side}"
            remedy = "Go on with --resume where there is more."
            if is_choice:
                remedy = f"The largest size that fits is --chains {most}." if most else "Use fewer pairs."
            raise TooLargeError(f"{cause}, out of {has:,.1f} GiB", remedy)
        return spread
