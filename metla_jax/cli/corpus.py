import sys

from metla_jax import read_corpus
from metla_jax.cli.options import CorpusFile, Encoding, Format, Reverse, Source, Target, TargetFile, tell
from metla_jax.corpus.pairs import as_tsv


def corpus(
    path: CorpusFile,
    target_file: TargetFile = None,
    format: Format = None,
    encoding: Encoding = None,
    source: Source = None,
    target: Target = None,
    reverse: Reverse = False,
) -> None:
    """Print the sentence pairs as they are read, as TSV."""
    pairs = read_corpus(
        path, target_file, format=format, encoding=encoding, source=source, target=target, reverse=reverse
    )
    sys.stdout.write(as_tsv(pairs))
    sys.stdout.flush()
    tell([*pairs.notes, f"Read {len(pairs):,} pairs from {'two aligned files' if target_file else 'TSV'}."])
