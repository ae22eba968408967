"""Compiled programs are kept by the shapes of their arguments.

JAX's cache is keyed by the lowered program, so even a hit costs tracing and lowering: a third of a short run.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jax
import jaxlib
from jax.experimental import serialize_executable
from jax.stages import Compiled

from metla_jax.search.cache import jax_cache_in, private_folder
from metla_jax.search.compiler import compile_tuned, compiler_options

_PACKAGE = __name__.partition(".")[0]
_has_used_jax_cache = False


def compiled(
    program: Any,
    arguments: tuple,
    devices: Sequence[Any],
    variant: object = None,
    parts: Sequence[object] = (),
) -> Compiled:
    """Compiles a jitted function for these arguments, or loads it as an earlier run compiled it.

    `variant` stands for whatever else it depends on, and `parts` are the objects whose methods it calls.
    """
    global _has_used_jax_cache
    folder = private_folder()
    # The key covers this package's source, and so cannot tell whether code from outside it has changed.
    is_ours = all(type(part).__module__.partition(".")[0] == _PACKAGE for part in parts)
    if folder is None or devices[0].platform != "cpu" or not is_ours or not _surroundings():
        _has_used_jax_cache |= is_ours and bool(folder or jax.config.values["jax_compilation_cache_dir"])
        with jax_cache_in(folder) if folder else contextlib.nullcontext():
            return compile_tuned(program.lower(*arguments))
    leaves, structure = jax.tree.flatten(arguments)
    shapes, options = [(leaf.shape, str(leaf.dtype)) for leaf in leaves], compiler_options()
    key = repr((_surroundings(), jax.config.values, options, devices, variant, structure, shapes))
    path = folder / f"compiled_{program.__name__}-{hashlib.sha256(key.encode()).hexdigest()}-cache"
    with contextlib.suppress(Exception):  # Whatever is wrong with an entry, compiling mends it.
        # As safe as the machine code in it, since the folder is private.
        code, inputs, outputs = pickle.loads(path.read_bytes())
        return serialize_executable.deserialize_and_load(code, inputs, outputs, execution_devices=devices)
    result = compile_tuned(program.lower(*arguments))
    # A program that JAX has loaded from its own cache would be written without its functions.
    if not _has_used_jax_cache and options == compiler_options():
        with contextlib.suppress(OSError), tempfile.TemporaryDirectory(dir=folder) as scratch:
            Path(scratch, "new").write_bytes(pickle.dumps(serialize_executable.serialize(result)))
            Path(scratch, "new").replace(path)
    return result


@functools.cache
def _surroundings() -> str:
    """Describes the processor, the compiler and this package's source; empty if the first is unknown."""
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
