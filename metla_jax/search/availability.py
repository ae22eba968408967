"""JAX cannot be installed on every system, and this module says so without importing it."""

import platform
import sys
from importlib.util import find_spec

# These are the systems that pyproject.toml installs no JAX on.
_WITHOUT_WHEEL = {("darwin", "x86_64"): "Intel Macs", ("win32", "ARM64"): "Windows on ARM"}


def why_jax_is_missing() -> str:
    """Returns the cause and the remedy if training cannot run here, and otherwise an empty string."""
    missing = [name for name in ("jax", "jaxlib", "optax") if not _is_installed(name)]
    if not missing:
        return ""
    if system := _WITHOUT_WHEEL.get((sys.platform, platform.machine())):
        return (
            f"training needs JAX, which is not made for {system}. Train on Linux, on Windows with an Intel "
            "or AMD processor, or on a Mac with Apple silicon and its native Python. "
            "The run folder can then be copied here, to translate with."
        )
    return f"training needs JAX and Optax, and {missing[0]} is not installed. Run: pip install jax optax"


def _is_installed(name: str) -> bool:
    try:
        return find_spec(name) is not None
    except ImportError:
        return False
