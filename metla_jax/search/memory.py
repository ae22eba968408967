"""The chains that fit are worked out from total memory, not from what is free, so load alters no result."""

import bisect
import contextlib
import platform
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

from metla_jax.search.devices import available_devices, is_cpu
from metla_jax.search.selection import ISLAND
from metla_jax.search.sizing import Footprint, Sizes, Spread
from metla_jax.search.team import Team

_USABLE_SHARE = 0.85
_PROCESS_BYTES = 1 << 29  # Python, JAX and the compiler.
_BLOCK_BYTES = 48  # For each item of a block, in each chain.
_DEVICE_COPIES = 2  # Of a genome: its own, and its best.
_HOST_COPIES = 4  # The population for a checkpoint, as it arrives and in one piece.


class Memory(NamedTuple):
    """Each process has, or needs, so many bytes on the smallest machine."""

    host: int
    device: int | None  # None where the devices are CPU cores, and use the host's.

    @classmethod
    def of(cls, team: Team) -> "Memory":
        device = 0 if is_cpu() else min(map(_device_limit, available_devices()))
        report = np.array([zlib.crc32(platform.node().encode()), _host_bytes(), device], np.int64)
        machines, hosts, devices = np.transpose(team.exchange(report))
        sharers = (machines[:, None] == machines).sum(1)
        return cls(int((hosts // sharers).min()), int(devices.min()) or None)

    def needed(self, spread: Spread, footprint: Footprint, processes: int) -> "Memory":
        device = device_bytes(spread, footprint)
        host = _PROCESS_BYTES + (_HOST_COPIES + 2 * (processes > 1)) * spread.places * footprint.genome
        return (
            Memory(host, device) if self.device else Memory(host + device * spread.devices // processes, None)
        )

    def holds(self, needed: "Memory") -> bool:
        return all(
            not has or (need or 0) <= _USABLE_SHARE * has for has, need in zip(self, needed, strict=True)
        )

    def most_chains(self, footprint: Footprint, devices: int, processes: int, at_most: int) -> int:
        """Returns the largest number of chains that fits, up to `at_most`."""

        def is_too_many(chains: int) -> bool:
            spread = Spread.of(chains, devices, footprint.widest_tile, processes)
            return not self.holds(self.needed(spread, footprint, processes))

        if not is_too_many(at_most):
            return at_most
        # Whole islands need less room, so every device is given those if it can hold one.
        unit = 1 if is_too_many(ISLAND * devices * processes) else ISLAND * devices * processes
        return unit * bisect.bisect_left(range(unit, at_most, unit), True, key=is_too_many)


def device_bytes(spread: Spread, footprint: Footprint) -> int:
    """Estimates the peak memory of one device."""
    chains = spread.tiles * spread.width
    pooled = chains if chains % ISLAND == 0 else spread.places
    moving = spread.width * (footprint.working + _BLOCK_BYTES * min(Sizes.of(spread).block, footprint.items))
    return _DEVICE_COPIES * chains * footprint.genome + max(
        moving, footprint.copies * pooled * footprint.genome
    )


def _device_limit(device: Any) -> int:
    """Returns a device's memory, or the host's where its allocator does not say."""
    return (device.memory_stats() or {}).get("bytes_limit", _host_bytes())


def _host_bytes() -> int:
    """Returns the machine's memory, or the lower limit of a container or a batch job."""
    limits = [psutil.virtual_memory().total]
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controller, group = line.split(":", 2)
            name = "memory.limit_in_bytes" if controller else "memory.max"
            for level in Path(group), *Path(group).parents:
                with contextlib.suppress(OSError, ValueError):
                    limits.append(int(Path(f"/sys/fs/cgroup/{controller}{level}", name).read_text()))
    return min(limits)
