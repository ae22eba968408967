"""JAX's persistent compilation cache. It holds machine code, so only its owner may write to it."""

import contextlib
import os
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import jax

_checked: set[str] = set()
_MOST_BYTES = 1 << 30
_UNUSABLE = re.compile(r"Error (?:reading|writing) persistent compilation cache entry for '(\w+)'")


def use_cache() -> str | None:
    """Leaves a folder that the user has given JAX as it is. Returns why there is no cache, if so."""
    if (
        jax.config.values["jax_compilation_cache_dir"]
        or not jax.config.values["jax_enable_compilation_cache"]
    ):
        return None
    try:
        folder = _own_folder()
        folder.parent.mkdir(parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.stat()
        if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022):
            return f"others can write to {folder}"
        _prune(folder)
    except (OSError, RuntimeError) as error:
        return str(error)
    _checked.add(str(folder))
    jax.config.update("jax_compilation_cache_dir", str(folder))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
    return None


def private_folder() -> Path | None:
    """The folder that `use_cache` has checked, if that is the one in use."""
    folder = jax.config.values["jax_compilation_cache_dir"]
    return Path(folder) if folder in _checked and jax.config.values["jax_enable_compilation_cache"] else None


@contextlib.contextmanager
def mending_cache() -> Iterator[None]:
    """Removes entries that a kill or a full disk has cut short. JAX would warn of them in every later run."""
    with warnings.catch_warnings():
        show = warnings.showwarning

        def mend(message: Warning | str, *details: object) -> None:
            if not ((found := _UNUSABLE.match(str(message))) and (folder := private_folder())):
                return show(message, *details)  # type: ignore[arg-type]
            for entry in folder.glob(f"{found[1]}-*"):
                with contextlib.suppress(OSError):
                    entry.unlink()

        warnings.showwarning = mend  # type: ignore[assignment]
        yield


def _own_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "metla-jax")


def _prune(folder: Path) -> None:
    """JAX's own limit on the size does not survive a kill."""
    with contextlib.suppress(FileNotFoundError):  # Another run is pruning too.
        entries = [(entry.stat(), entry) for entry in folder.glob("*-cache")]
        kept = 0
        for status, entry in sorted(entries, key=lambda pair: -max(pair[0].st_atime, pair[0].st_mtime)):
            kept += status.st_size
            if kept > _MOST_BYTES:
                entry.unlink()
