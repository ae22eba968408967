"""Writes a file so that a kill, a power cut or a full disk leaves either the old one or the new one."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO


@contextlib.contextmanager
def replacing(path: Path, is_durable: bool = True) -> Iterator[BinaryIO]:
    """Opens a new file that takes the place of `path` once the block has ended without an error.

    The caller holds the folder's lock, so one name for the unfinished file will do. Unless `is_durable`, it
    does not wait for the disk.
    """
    unfinished = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(exist_ok=True)
        with unfinished.open("wb") as file:
            yield file
            if is_durable:
                file.flush()
                os.fsync(file.fileno())
        unfinished.replace(path)
    except BaseException:
        with contextlib.suppress(OSError):
            unfinished.unlink()
        raise
    if is_durable:
        _sync_folder(path.parent)


def _sync_folder(folder: Path) -> None:
    with contextlib.suppress(OSError):  # Not every system can.
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
