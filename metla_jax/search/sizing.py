"""Sizes that suit the hardware. None depends on the load, and only `chain_factor` alters a result."""

from metla_jax.search.devices import available_devices, is_cpu

_CACHE_LANES = 1 << 16  # The arrays in use at one time then fit in a core's second-level cache.
_GPU_LANES = 1 << 24
_LANES_IN_A_COMPILATION = 2e8  # What a core scores in the time it takes to compile the kernel once more.


def chain_factor() -> int:
    """How many times more chains a default run has here than on a CPU."""
    return 1 if is_cpu() else 16 * len(available_devices())


def block_size(chains: int) -> int:
    """How many items to score at once, for this many chains on a device."""
    return max(1, (_CACHE_LANES if is_cpu() else _GPU_LANES) // chains)


def bucket_cost(chains: int, steps: int) -> int:
    """How many items of padding cost as much over a run as compiling for one more shape."""
    return int(_LANES_IN_A_COMPILATION * (1 if is_cpu() else 100) / (chains * steps))
