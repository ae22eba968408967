"""Spreading the chains over devices."""

import contextlib
import os
from typing import Any

import jax
import numpy as np
from jax.sharding import AxisType, Mesh, PartitionSpec

AXIS = "chains"

_MOST_WITHOUT_CORES = 16  # More CPU devices than cores only serve to try out sharding.
_CPU_OPTIONS = {
    # The first pass removes `optimization_barrier` before fusion, which then recomputes shared values.
    # The second hands small loops to an emitter that cannot compile a barrier.
    # The third splits loops among the cores, which other devices are using.
    "xla_disable_hlo_passes": "cse_barrier_expander,small-while-loop-hoisting,cpu-parallel-task-assigner",
    "xla_cpu_multi_thread_eigen": False,
    "xla_cpu_prefer_vector_width": 512,
    # Each device has one core, so reusing buffers, which keeps them in its cache, beats running ahead.
    "xla_cpu_scheduler_type": "CPU_SCHEDULER_TYPE_MEMORY_OPTIMIZED",
}


def split_cpu(wanted: int | None = None, is_exact: bool = False) -> None:
    """Asks for a CPU device for each core, since a single one uses a second core badly."""
    if jax.config.values["jax_num_cpu_devices"] > 0 or "device_count" in os.environ.get("XLA_FLAGS", ""):
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = min(wanted or cores, max(cores, _MOST_WITHOUT_CORES))
    with contextlib.suppress(RuntimeError):  # The caller has started JAX already, and keeps its devices.
        jax.config.update("jax_num_cpu_devices", count if is_exact else max(count, cores))


def available_devices() -> list[Any]:
    """This process's accelerators, or else its CPU devices."""
    split_cpu()
    return jax.local_devices()


def is_cpu() -> bool:
    return available_devices()[0].platform == "cpu"


def chain_mesh(devices: int, processes: int = 1) -> Mesh:
    """Equally many devices from each process in turn, so that a process holds one run of chains."""
    groups = [available_devices()] if processes == 1 else list(map(jax.local_devices, range(processes)))
    chosen = [device for group in groups for device in group[: devices // processes]]
    return Mesh(np.array(chosen), (AXIS,), (AxisType.Auto,))


def by_chain(array: Any) -> PartitionSpec:
    return PartitionSpec(*[None] * (array.ndim - 1), AXIS)


def compiler_options() -> dict[str, Any]:
    return dict(_CPU_OPTIONS) if is_cpu() else {}
