"""The chains are spread over devices here."""

import contextlib
import os
from typing import Any

import jax
import numpy as np
from jax.sharding import AxisType, Mesh, PartitionSpec

AXIS = "chains"

_MOST_WITHOUT_CORES = 16  # More CPU devices than cores only serve to try out sharding.


def split_cpu(wanted: int | None = None, is_exact: bool = False) -> None:
    """Asks for a CPU device for each core, since a single one uses a second core badly."""
    if jax.config.values["jax_num_cpu_devices"] > 0 or "device_count" in os.environ.get("XLA_FLAGS", ""):
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = min(wanted or cores, max(cores, _MOST_WITHOUT_CORES))
    with contextlib.suppress(RuntimeError):  # The caller has started JAX already, and keeps its devices.
        jax.config.update("jax_num_cpu_devices", count if is_exact else max(count, cores))


def available_devices() -> list[Any]:
    """Returns this process's accelerators, or else its CPU devices."""
    split_cpu()
    return jax.local_devices()


def is_cpu() -> bool:
    return available_devices()[0].platform == "cpu"


def device_kind() -> str:
    """Returns what a run tells the user of its devices: CPU, or a card's name."""
    device = available_devices()[0]
    return "CPU" if is_cpu() else f"{device.platform.upper()}: {device.device_kind}"


def chain_mesh(devices: int, processes: int = 1) -> Mesh:
    """Takes equally many devices from each process in turn, so that a process holds one run of chains."""
    groups = [available_devices()] if processes == 1 else list(map(jax.local_devices, range(processes)))
    chosen = [device for group in groups for device in group[: devices // processes]]
    return Mesh(np.array(chosen), (AXIS,), (AxisType.Auto,))


def by_chain(array: Any) -> PartitionSpec:
    """Returns the sharding of an array along its last axis, which is the chains."""
    return PartitionSpec(*[None] * (array.ndim - 1), AXIS)
