"""`metla corpus` shows how a file of sentence pairs is read."""

import sys
from pathlib import Path

from metla_jax.cli.options import (
    CorpusFile,
    TargetFile,
    TestFile,
    reading_pairs,
    tell,
)
from metla_jax.cli.pairs import read_with_findings
from metla_jax.corpus.checks import check
from metla_jax.corpus.pairs import as_tsv
from metla_jax.corpus.tables.options import Options


@reading_pairs
def corpus(
    path: CorpusFile = Path("-"),
    target_file: TargetFile = None,
    test: TestFile = None,
    *,
    options: Options,
) -> None:
    """Print the sentence pairs as they are read, as TSV, and check them."""
    pairs, findings = read_with_findings(path, target_file, options, test)
    sys.stdout.write(as_tsv(pairs))
    sys.stdout.flush()
    tell([*findings, *check.vocabulary(pairs), *check.unfit(pairs), *check.misaligned(pairs)])
