"""JAX's configuration belongs to the program that calls us, so whatever is changed here is changed back."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import jax

# The kernels rely on these modes, which are JAX's usual ones. Each context holds only in its own thread.
_NEEDED: dict[str, tuple[Callable[[Any], Any], Any]] = {
    "jax_enable_x64": (jax.enable_x64, False),
    "jax_disable_jit": (jax.disable_jit, False),
    "jax_debug_nans": (jax.debug_nans, False),
    "jax_debug_infs": (jax.debug_infs, False),
    "jax_numpy_dtype_promotion": (jax.numpy_dtype_promotion, "standard"),
    "jax_numpy_rank_promotion": (jax.numpy_rank_promotion, "allow"),
    "jax_transfer_guard_host_to_device": (jax.transfer_guard_host_to_device, "allow"),
    "jax_transfer_guard_device_to_host": (jax.transfer_guard_device_to_host, "allow"),
    "jax_transfer_guard_device_to_device": (jax.transfer_guard_device_to_device, "allow"),
}


@contextmanager
def kernel_modes() -> Iterator[Callable[[Callable], Callable]]:
    """Puts this thread's JAX into the modes that the kernels need, such as 32 bits.

    It yields a decorator for the caller's own functions, which then run in the caller's modes.
    """
    values = jax.config.values
    callers = {name: values[name] for name, (_, needed) in _NEEDED.items() if values[name] != needed}
    with _in_modes({name: _NEEDED[name][1] for name in callers}):
        yield _in_modes(callers)


@contextmanager
def _in_modes(values: Mapping[str, Any]) -> Iterator[None]:
    with ExitStack() as stack:
        for name, value in values.items():
            stack.enter_context(_NEEDED[name][0](value))
        yield


@contextmanager
def configured(**values: Any) -> Iterator[None]:
    """Changes options that JAX keeps for the whole process, and then restores them."""
    before = {name: jax.config.values[name] for name in values}
    try:
        for name, value in values.items():
            jax.config.update(name, value)
        yield
    finally:
        for name, value in before.items():
            jax.config.update(name, value)
