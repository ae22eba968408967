"""Compiled programs, kept by the shapes of their arguments.

JAX's cache is keyed by the lowered program, so even a hit costs tracing and lowering: a third of a short run.
"""

import contextlib
import functools
import hashlib
import math
import os
import pickle
import re
import tempfile
from pathlib import Path
from typing import Any

import jax
import jaxlib
from jax.experimental import serialize_executable
from jax.sharding import Mesh

from metla_jax.search.cache import private_folder

_THRESHOLD = "jax_persistent_cache_min_compile_time_secs"


def compiled(program: Any, arguments: tuple, mesh: Mesh, variant: object) -> Any:
    """`variant` stands for whatever else the program depends on."""
    folder, devices = private_folder(), list(mesh.devices.flat)
    if folder is None or devices[0].platform != "cpu" or not _surroundings():
        return program.lower(*arguments).compile()
    leaves, structure = jax.tree.flatten(arguments)
    shapes = [(leaf.shape, str(leaf.dtype)) for leaf in leaves]
    key = repr((_surroundings(), jax.config.values, devices, variant, structure, shapes))
    path = folder / f"whole_{program.__name__}-{hashlib.sha256(key.encode()).hexdigest()}-cache"
    with contextlib.suppress(Exception):  # Whatever is wrong with an entry, compiling mends it.
        # As safe as the machine code in it, since the folder is private.
        code, inputs, outputs = pickle.loads(path.read_bytes())
        return serialize_executable.deserialize_and_load(code, inputs, outputs, execution_devices=devices)
    result, is_fresh = _compile(program.lower(*arguments))
    if is_fresh:  # One that JAX has loaded would be written without its functions.
        with contextlib.suppress(OSError), tempfile.TemporaryDirectory(dir=folder) as scratch:
            Path(scratch, "new").write_bytes(pickle.dumps(serialize_executable.serialize(result)))
            Path(scratch, "new").replace(path)
    return result


def _compile(lowered: Any) -> tuple[Any, bool]:
    """Keeps the program out of JAX's own cache, and tells whether the compiler really ran."""

    def note(event: str, **_: object) -> None:
        events.add(event.rpartition("/")[2])

    events: set[str] = set()
    threshold = jax.config.values[_THRESHOLD]
    jax.monitoring.register_event_listener(note)
    jax.config.update(_THRESHOLD, math.inf)
    try:
        result = lowered.compile()
    finally:
        jax.config.update(_THRESHOLD, threshold)
        jax.monitoring.unregister_event_listener(note)
    return result, "compile_requests_use_cache" in events and "cache_hits" not in events


@functools.cache
def _surroundings() -> str:
    """The processor, the compiler and this package's source; nothing where the processor is not known."""
    try:
        processor = re.findall(r"^(?:flags|Features)\s*:.*", Path("/proc/cpuinfo").read_text(), re.M)[0]
        source = hashlib.sha256(
            b"".join(map(Path.read_bytes, sorted(Path(__file__).parents[1].rglob("*.py"))))
        )
    except (OSError, IndexError):
        return ""
    return repr(
        (processor, jax.__version__, jaxlib.__version__, os.environ.get("XLA_FLAGS"), source.hexdigest())
    )
