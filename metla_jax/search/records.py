"""A checkpoint's files are `.npz` archives with a JSON header, and hold no pickle."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from metla_jax.errors import InputError

CHECKPOINT_VERSION = 1
_HEADER = "header.json"


class Record(NamedTuple):
    """A record is the content of one file of a checkpoint."""

    header: dict[str, Any]
    arrays: Mapping[str, np.ndarray] = {}

    def write(self, file: BinaryIO) -> None:
        # As `np.savez_compressed`, at a level that is several times faster.
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            header = {"format": CHECKPOINT_VERSION, "arrays": list(self.arrays), **self.header}
            archive.writestr(_HEADER, json.dumps(header))
            for name, array in self.arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)

    def to_bytes(self) -> bytes:
        self.write(buffer := io.BytesIO())
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes, path: object) -> "Record":
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                header = json.loads(archive.read(_HEADER))
                version = header.pop("format")
                names = header.pop("arrays") if version == CHECKPOINT_VERSION else []
                arrays = {name: _read_array(archive, name) for name in names}
        except (
            zipfile.BadZipFile,
            zlib.error,
            ValueError,
            KeyError,
            EOFError,
            RuntimeError,
            OSError,
        ) as error:
            raise damaged(path, error) from None
        if version != CHECKPOINT_VERSION:
            cause = f"this checkpoint has format {version}, and this release reads {CHECKPOINT_VERSION}"
            raise InputError(cause, "Upgrade metla-jax.", file=path)
        return cls(header, arrays)


def _read_array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    """Reads all the bytes first, which checks their sum before a damaged shape could ask for any memory."""
    return np.lib.format.read_array(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)


def damaged(path: object, reason: object) -> InputError:
    remedy = "Restore it from a copy, or train afresh in another folder."
    return InputError(f"this checkpoint is damaged ({reason})", remedy, file=path)
