"""Spreading the chains over devices."""

import contextlib
import os
from typing import Any

import jax
from jax.sharding import AxisType, Mesh, PartitionSpec

AXIS = "chains"

_CPU_OPTIONS = {
    # The first pass removes `optimization_barrier` before fusion, which then recomputes shared values.
    # The second hands small loops to an emitter that cannot compile a barrier.
    "xla_disable_hlo_passes": "cse_barrier_expander,small-while-loop-hoisting",
    "xla_cpu_prefer_vector_width": 512,
}


def available_devices() -> list[Any]:
    """The accelerators, or else one CPU device for each core: a single one uses a second core badly."""
    is_chosen = jax.config.values["jax_num_cpu_devices"] > 0 or "device_count" in os.environ.get(
        "XLA_FLAGS", ""
    )
    if not is_chosen:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        with contextlib.suppress(RuntimeError):  # The caller has started JAX already, and keeps its devices.
            jax.config.update("jax_num_cpu_devices", cores)
    return jax.local_devices()


def is_cpu() -> bool:
    return available_devices()[0].platform == "cpu"


def devices_for(chains: int) -> int:
    """The most devices that share the chains evenly."""
    most = min(len(available_devices()), chains)
    return next(count for count in range(most, 0, -1) if chains % count == 0)


def chain_mesh(devices: int) -> Mesh:
    return jax.make_mesh((devices,), (AXIS,), (AxisType.Auto,), devices=available_devices()[:devices])


def by_chain(tree: Any) -> Any:
    """Partition specs that split the last axis of every array."""
    return jax.tree.map(lambda array: PartitionSpec(*[None] * (array.ndim - 1), AXIS), tree)


def compiler_options() -> dict[str, Any]:
    return dict(_CPU_OPTIONS) if is_cpu() else {}
