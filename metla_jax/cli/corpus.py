import sys
from pathlib import Path

from metla_jax.cli.options import (
    CorpusFile,
    Encoding,
    Format,
    Header,
    Reverse,
    Separator,
    Sheet,
    Source,
    StraightQuotes,
    Target,
    TargetFile,
    TestFile,
    tell,
)
from metla_jax.corpus import check
from metla_jax.corpus.options import Options
from metla_jax.corpus.pairs import Corpus, as_tsv
from metla_jax.corpus.reading import read_pairs
from metla_jax.errors import InputError


def corpus(
    path: CorpusFile = Path("-"),
    target_file: TargetFile = None,
    test: TestFile = None,
    format: Format = None,
    encoding: Encoding = None,
    source: Source = None,
    target: Target = None,
    reverse: Reverse = False,
    header: Header = None,
    separator: Separator = None,
    sheet: Sheet = None,
    straight_quotes: StraightQuotes = False,
) -> None:
    """Print the sentence pairs as they are read, as TSV, and check them."""
    options = Options(format, encoding, source, target, reverse, header, separator, sheet, straight_quotes)
    pairs, findings = read_with_findings(path, target_file, options, test)
    sys.stdout.write(as_tsv(pairs))
    sys.stdout.flush()
    tell([*findings, *check.vocabulary(pairs), *check.unfit(pairs), *check.misaligned(pairs)])


def read_with_findings(
    path: Path, target_file: Path | None, options: Options, test: Path | None
) -> tuple[Corpus, list[str]]:
    if str(path) == "-" and sys.stdin.isatty():
        tell(["Type a sentence, a tab and its translation on each line. Ctrl-D ends."])
    pairs, summary = read_pairs(path, target_file, options)
    findings = [*pairs.notes, summary]
    if test is not None:
        try:
            cases = read_pairs(test, None, options._replace(format=None, sheet=None), is_test_set=True)
        except InputError:  # It need not be laid out like the corpus.
            cases = read_pairs(test, None, Options(reverse=options.reverse), is_test_set=True)
        findings += check.overlap(pairs, cases.corpus)
    return pairs, findings
