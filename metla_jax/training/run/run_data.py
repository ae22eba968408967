"""A finished run keeps its pairs, and where its chains ended, for `report` and `check`."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from metla_jax.corpus.files.text_files import read_text
from metla_jax.corpus.pairs import Corpus, Pair
from metla_jax.errors import InputError
from metla_jax.training.run.folder import RUN_DATA_FILE

RUN_DATA_VERSION = 1


class RunData(NamedTuple):
    corpus: Corpus
    energies: Mapping[str, Sequence[float]]  # Of each chain's best grammar, by stage, the lowest first.

    def text(self) -> str:
        pairs = [[line, *pair] for line, pair in zip(self.corpus.lines, self.corpus, strict=True)]
        data = {
            "format": RUN_DATA_VERSION,
            "corpus": self.corpus.name,
            "pairs": pairs,
            "energies": self.energies,
        }
        return json.dumps(data, ensure_ascii=False) + "\n"


def read_run_data(folder: Path) -> RunData | None:
    """Reads a run's data, or returns None for a folder from a release that wrote none."""
    if not (path := folder / RUN_DATA_FILE).exists():
        return None
    data = read_versioned(path, RUN_DATA_VERSION)
    try:
        pairs = tuple(Pair(source + "", target + "") for _, source, target in data["pairs"])
        corpus = Corpus(pairs, tuple(int(row[0]) for row in data["pairs"]), str(data["corpus"]), ())
        return RunData(
            corpus, {stage: list(map(float, energies)) for stage, energies in data["energies"].items()}
        )
    except (ValueError, LookupError, TypeError, AttributeError):
        raise _damaged(path) from None


def read_versioned(path: Path, newest: int) -> dict[str, Any]:
    """Reads a JSON file of a run, and refuses a format later than `newest`."""
    text = read_text(path)
    try:
        is_newer = (data := json.loads(text))["format"] > newest
    except (ValueError, LookupError, TypeError, RecursionError):
        raise _damaged(path) from None
    if is_newer:
        cause = f"this file is in format {data['format']}, and this release reads up to format {newest}"
        raise InputError(cause, "Upgrade metla-jax.", file=path)
    return data


def _damaged(path: Path) -> InputError:
    return InputError("this file is not as a run wrote it", "Restore it, or move it away.", file=path)
