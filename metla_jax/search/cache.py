"""Compiled programs are kept in one folder. It holds machine code, so only its owner may write to it."""

import contextlib
import os
import re
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jax
from jax.experimental.compilation_cache import compilation_cache

from metla_jax.search.configuration import configured

_MOST_BYTES = 1 << 30
_UNUSABLE = re.compile(r"Error (?:reading|writing) persistent compilation cache entry for '(\w+)'")
_lending = threading.Lock()


def private_folder() -> Path | None:
    """Returns the folder, unless it is unsafe, or the user has turned JAX's cache off or placed it."""
    if not _is_wanted():
        return None
    try:
        return _checked_folder()
    except (OSError, RuntimeError):
        return None


def tidy_cache() -> str:
    """Removes the oldest entries from a full folder. Returns why nothing can be kept, or an empty string."""
    try:
        if _is_wanted():
            _prune(_checked_folder())
    except (OSError, RuntimeError) as error:
        return str(error)
    return ""


@contextlib.contextmanager
def jax_cache_in(folder: Path) -> Iterator[None]:
    """Lends the folder to JAX's own cache for one compilation, so that the user's programs stay out of it."""
    values = {"jax_compilation_cache_dir": str(folder), "jax_persistent_cache_min_compile_time_secs": 0}
    with _lending, _jax_cache_with(**values), _removing_broken_entries(folder):
        yield


def jax_cache_off() -> contextlib.AbstractContextManager[None]:
    """Turns every cache off for a while."""
    return _jax_cache_with(jax_enable_compilation_cache=False)


@contextlib.contextmanager
def _jax_cache_with(**values: Any) -> Iterator[None]:
    """JAX reads its cache's options only once, so it is reset when they change."""
    try:
        with configured(**values):
            compilation_cache.reset_cache()
            yield
    finally:
        compilation_cache.reset_cache()


@contextlib.contextmanager
def _removing_broken_entries(folder: Path) -> Iterator[None]:
    """Removes entries that a kill or a full disk has cut short. JAX would warn of them in every later run."""
    with warnings.catch_warnings():
        show = warnings.showwarning

        def mend(message: Warning | str, *details: object) -> None:
            if not (found := _UNUSABLE.match(str(message))):
                return show(message, *details)  # type: ignore[arg-type]
            for entry in folder.glob(f"{found[1]}-*"):
                with contextlib.suppress(OSError):
                    entry.unlink()

        warnings.showwarning = mend  # type: ignore[assignment]
        yield


def _is_wanted() -> bool:
    values = jax.config.values
    return bool(values["jax_enable_compilation_cache"] and not values["jax_compilation_cache_dir"])


def _checked_folder() -> Path:
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "metla-jax")
    folder.parent.mkdir(parents=True, exist_ok=True)
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.stat()
    if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        raise PermissionError(f"others can write to {folder}")
    return folder


def _prune(folder: Path) -> None:
    """Removes the least used entries beyond the size limit. JAX's own limit does not survive a kill."""
    with contextlib.suppress(FileNotFoundError):  # Another run is pruning too.
        entries = [(entry.stat(), entry) for entry in folder.glob("*-cache")]
        kept = 0
        for status, entry in sorted(entries, key=lambda pair: -max(pair[0].st_atime, pair[0].st_mtime)):
            kept += status.st_size
            if kept > _MOST_BYTES:
                entry.unlink()
