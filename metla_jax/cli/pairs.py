"""The sentence pairs that a command is given are read here."""

import sys
from collections.abc import Iterable
from pathlib import Path

from metla_jax.cli.options import end_of_input, tell
from metla_jax.corpus.checks import check
from metla_jax.corpus.pairs import Corpus
from metla_jax.corpus.reading import read_pairs
from metla_jax.corpus.tables.options import Options
from metla_jax.errors import InputError
from metla_jax.training.run.run_data import read_run_data


def given_or_kept(
    path: Path | None, target_file: Path | None, options: Options, folders: Iterable[Path]
) -> Corpus | None:
    """Returns the pairs in the file or, without one, those of the first run among the folders."""
    if path is None:
        return next((data.corpus for data in map(read_run_data, folders) if data), None)
    corpus = read_pairs(path, target_file, options, is_test_set=True).corpus
    tell(corpus.notes)
    return corpus


def read_with_findings(
    path: Path, target_file: Path | None, options: Options, test: Path | None
) -> tuple[Corpus, list[str]]:
    """Returns the pairs, and what to tell the user of them, such as their overlap with `test`."""
    if str(path) == "-" and sys.stdin.isatty():
        tell([f"Type a sentence, a tab and its translation on each line. To end, press {end_of_input()}."])
    pairs, summary = read_pairs(path, target_file, options)
    findings = [*pairs.notes, summary]
    if test is not None:
        try:
            cases = read_pairs(test, None, options._replace(format=None, sheet=None), is_test_set=True)
        except InputError:  # It need not be laid out like the corpus.
            cases = read_pairs(test, None, Options(reverse=options.reverse), is_test_set=True)
        findings += check.overlap(pairs, cases.corpus)
    return pairs, findings
