"""A search's snapshot is stored as a checkpoint's record."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from metla_jax.search.driver import Snapshot
from metla_jax.search.pacing import Cooling
from metla_jax.search.population import Population
from metla_jax.search.records import Record, damaged

_MEMORY = "memory."


def to_record(snapshot: Snapshot, history: Sequence[Mapping[str, Any]]) -> Record:
    """Makes the record of a snapshot. A finished search keeps only each chain's best."""
    genomes, energies, best, best_energies, memory = snapshot.population
    arrays = {f"best.{name}": array for name, array in (*best._asdict().items(), ("energies", best_energies))}
    if snapshot.cooling.steps_left:
        arrays |= {**genomes._asdict(), "energies": energies}
        arrays |= {_MEMORY + name: array for name, array in memory.items()}
    return Record({"cooling": snapshot.cooling._asdict(), "history": list(history)}, arrays)


def to_snapshot(record: Record, genome_type: Any, path: object) -> Snapshot:
    def read(prefix: str) -> tuple[Any, np.ndarray]:
        *parts, energies = (record.arrays[prefix + name] for name in (*genome_type._fields, "energies"))
        return genome_type(*parts), energies

    memory = {name.removeprefix(_MEMORY): a for name, a in record.arrays.items() if name.startswith(_MEMORY)}
    try:
        cooling = Cooling(**record.header["cooling"])
        return Snapshot(
            Population(*read("" if cooling.steps_left else "best."), *read("best."), memory), cooling
        )
    except (KeyError, TypeError) as error:
        raise damaged(path, f"it lacks {error}") from None
