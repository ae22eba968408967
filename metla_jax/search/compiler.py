"""Some of XLA's options make the kernels fast on a CPU. They are internal to it, so it may refuse them."""

import logging
from typing import Any

import jax
from jax.stages import Compiled, Lowered

from metla_jax.search.devices import is_cpu

log = logging.getLogger("metla_jax")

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


_refused: set[str] = set()


def compiler_options() -> dict[str, Any]:
    """Returns the options for this process's devices, less any that XLA has refused."""
    return {name: value for name, value in _CPU_OPTIONS.items() if name not in _refused} if is_cpu() else {}


def compile_tuned(lowered: Lowered) -> Compiled:
    """Compiles with the options that XLA takes, and warns once of the rest. They alter no result."""
    wanted = compiler_options()
    options, reasons = dict(wanted), []
    while True:
        try:
            program = lowered.compile(options or None)
            break
        except (RuntimeError, ValueError, TypeError) as error:
            if not options:
                raise
            reasons.append(str(error).partition("\n")[0][:200])
            # An error that names no option may come of a renamed pass, and then all must go.
            named = [name for name in options if name in str(error)]
            options = {name: value for name, value in options.items() if named and name not in named}
    if reasons:
        _refused.update(dropped := sorted(wanted.keys() - options.keys()))
        log.warning(
            f"JAX {jax.__version__} cannot compile with {', '.join(dropped)} ({reasons[0]}). "
            "Training goes on without that, to the same rules, but may be several times slower."
        )
    return program
