"""The pairs that `check` and `report` try a grammar on."""

from collections.abc import Iterable
from pathlib import Path

from metla_jax.cli.options import tell
from metla_jax.corpus.options import Options
from metla_jax.corpus.pairs import Corpus
from metla_jax.corpus.reading import read_pairs
from metla_jax.training.run_data import read_run_data


def given_or_kept(
    path: Path | None, target_file: Path | None, options: Options, folders: Iterable[Path]
) -> Corpus | None:
    """Those of a file, or else of the first folder that is a run's."""
    if path is None:
        return next((data.corpus for data in map(read_run_data, folders) if data), None)
    corpus = read_pairs(path, target_file, options, is_test_set=True).corpus
    tell(corpus.notes)
    return corpus
