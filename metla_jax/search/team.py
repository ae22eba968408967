"""Several processes may share a search. Every one of them must make the same calls, in the same order."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import jax
import numpy as np
from jax.experimental import multihost_utils
from jaxtyping import Shaped

_LARGEST_PARCEL = 1 << 22  # Bytes. Each device receives one from every process at once.


class TeamError(RuntimeError):
    """Another process has died, or cannot be reached."""


@dataclass(frozen=True)
class Team:
    """A team is the processes of one run, as one of them sees it. Process 0 writes the files."""

    processes: int = 1
    index: int = 0

    @property
    def is_writer(self) -> bool:
        return self.index == 0

    def exchange(self, local: Shaped[np.ndarray, "..."]) -> list[np.ndarray]:
        """Returns each process's array. All must have one shape and type."""
        if self.processes == 1:
            return [local]
        with self.communicating():
            received = [multihost_utils.process_allgather(parcel) for parcel in _parcels(local.tobytes())]
        rows = np.concatenate(received, axis=1)[:, : local.nbytes]
        return [row.view(local.dtype).reshape(local.shape) for row in rows]

    def broadcast(self, data: bytes) -> bytes:
        """Returns the writer's bytes in every process."""
        if self.processes == 1:
            return data
        size = int(self.exchange(np.array([len(data)], np.int64))[0][0])
        with self.communicating():
            parcels = _parcels(data if self.is_writer else bytes(size))
            return b"".join(multihost_utils.broadcast_one_to_all(p).tobytes() for p in parcels)[:size]

    @contextmanager
    def communicating(self) -> Iterator[None]:
        """Turns a failure in waiting for other processes into a `TeamError`."""
        try:
            yield
        except (jax.errors.JaxRuntimeError, ValueError) as error:
            if self.processes == 1:
                raise
            raise TeamError(str(error).splitlines()[0]) from error


def _parcels(data: bytes) -> Shaped[np.ndarray, "parcels size"]:
    """Cuts bytes into parcels of only a few sizes, since each size is compiled."""
    size = next((size for size in (1 << 8, 1 << 16) if len(data) <= size), _LARGEST_PARCEL)
    return np.frombuffer(data + bytes(-len(data) % size), np.uint8).reshape(-1, size)
