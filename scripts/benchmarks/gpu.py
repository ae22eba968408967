"""Compiles each model's step for an A100, with no device, and prints its fusions and memory."""

import argparse
import os
import re
from pathlib import Path
from unittest import mock

os.environ |= {"JAX_PLATFORMS": "cpu", "JAX_SKIP_CUDA_CONSTRAINTS_CHECK": "1"}

import jax
import numpy as np
from harness import EXAMPLE, print_head, print_row, title_of
from jax.experimental import topologies
from jax.sharding import AxisType, Mesh, NamedSharding, PartitionSpec
from stages import MODELS, Setup

from metla_jax.search import memory, sizing
from metla_jax.search.devices import AXIS, by_chain
from metla_jax.search.pacing import Cooling
from metla_jax.search.population import programs

# XLA's GpuTargetConfigProto, with NVIDIA's published figures for the 40 GB card.
A100 = """
gpu_device_info {
  threads_per_block_limit: 1024  threads_per_warp: 32  threads_per_core_limit: 2048
  shared_memory_per_block: 49152  shared_memory_per_block_optin: 166912  shared_memory_per_core: 167936
  core_count: 108  fpus_per_core: 64  clock_rate_ghz: 1.41
  block_dim_limit_x: 2147483647  block_dim_limit_y: 65535  block_dim_limit_z: 65535
  memory_bandwidth: 1555000000000  l2_cache_size: 41943040  device_memory_size: 42949672960
  registers_per_core_limit: 65536  registers_per_block_limit: 65536
  cuda_compute_capability { major: 8 }
}
platform_name: "CUDA"
dnn_version_info { major: 9 minor: 12 }
device_description_str: "A100"
"""
CHAIN_FACTOR = 16  # That of one GPU.


def compile_step(model: str, corpus: Path, chains: int | None, mesh: Mesh) -> None:
    setup = Setup.of(model, corpus)
    plan = setup.plan(chains or CHAIN_FACTOR * setup.settings.chains)
    start, advance, select = programs(mesh, plan.spread.width, plan.method)

    def described(tree: object, is_by_chain: bool = False) -> object:
        def describe(array: np.ndarray) -> jax.ShapeDtypeStruct:
            spec = by_chain(array) if is_by_chain else PartitionSpec()
            return jax.ShapeDtypeStruct(array.shape, array.dtype, sharding=NamedSharding(mesh, spec))

        return jax.tree.map(describe, tree)

    ids = described(np.arange(plan.spread.places, dtype=np.uint32), True)
    shared = described((setup.stage.landscape(plan), np.uint32([0, 0])))
    population = described(jax.eval_shape(start, ids, *shared), True)
    start.lower(ids, *shared).compile()
    arguments = population, ids, *shared, described(plan.stretch(Cooling(0, 1), 1, True))
    select.lower(*arguments).compile()
    step = advance.lower(*arguments).compile()
    used, estimate = (
        step.memory_analysis(),
        memory.device_bytes(plan.spread, setup.stage.footprint._replace(copies=plan.genome_copies)),
    )
    sizes = (
        f"{size / 2**20:,.0f}" for size in (used.argument_size_in_bytes, used.temp_size_in_bytes, estimate)
    )
    counts = (len(re.findall(rf" {name}\(", step.as_text())) for name in ("fusion", "while"))
    print_row(model, title_of(corpus), f"{plan.spread.chains:,}", *counts, *sizes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", type=Path, default=[EXAMPLE])
    parser.add_argument("--chains", type=int, help="as in a default run on one GPU, if left out")
    arguments = parser.parse_args()
    topology = topologies.get_topology_desc("a100", "cuda", target_config=A100, topology="1x1x1")
    mesh = Mesh(np.array(topology.devices), (AXIS,), (AxisType.Auto,))
    print_head(
        "model", "corpus", "chains", "fusions", "loops", "arguments MiB", "temporaries MiB", "our bound MiB"
    )
    with mock.patch.object(sizing, "is_cpu", lambda: False):
        for model in MODELS:
            for corpus in arguments.corpora:
                compile_step(model, corpus, arguments.chains, mesh)


if __name__ == "__main__":
    main()
