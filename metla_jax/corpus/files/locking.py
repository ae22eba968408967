"""A folder is locked against other processes, on file systems with and without `flock`."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from metla_jax.errors import InputError

_NO_FLOCK = errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP


@contextmanager
def locked(folder: Path, cause: str, remedy: str, patience: float = 0) -> Iterator[None]:
    """Holds the folder's lock. After `patience` seconds without it, raises this cause and remedy.

    The system frees a lock of `flock` when its process dies. Elsewhere the file itself is the lock, and a
    kill leaves it behind, so the message also says how to remove it.
    """
    file = folder / ".lock"
    lock: BaseFileLock = FileLock(file, timeout=patience)
    try:
        try:
            lock.acquire()
        except (OSError, NotImplementedError) as error:  # An older filelock raises the second for ENOSYS.
            if getattr(error, "errno", errno.ENOSYS) not in _NO_FLOCK:
                raise
            # The attempt has left an empty file, which would count as this other kind of lock.
            lock = SoftFileLock(file.with_suffix(".held"), timeout=patience)
            lock.acquire()
    except Timeout:
        remedy += f" If no such process is left, as after a kill, remove {lock.lock_file}"
        raise InputError(cause, remedy, file=folder) from None
    try:
        yield
    finally:
        lock.release()
