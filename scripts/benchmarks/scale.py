"""Measures how METLA-1's time and memory grow with the chains and the sentences.

Each row is one run of `metla train`. A sweep is as many steps as give the average word one move.
"""

import argparse
import csv
import statistics
import tempfile
from itertools import pairwise
from pathlib import Path

from harness import METLA, print_head, print_row, run_process, title_of

from metla_jax import read_corpus
from metla_jax.training.prepare import prepare


def measure(corpus: Path, chains: int, steps: int) -> tuple[float, float, float]:
    """Returns the seconds of a step and of a sweep, without compilation, and the process's peak GiB."""
    with tempfile.TemporaryDirectory() as run:
        options = "--model", "metla1", "--chains", chains, "--steps", steps
        cost = run_process(
            ["env", "JAX_ENABLE_COMPILATION_CACHE=0", METLA, "train", corpus, "-o", run, *options]
        )
        rows = list(csv.DictReader(Path(run, "history.tsv").read_text().splitlines()[1:], delimiter="\t"))
    step = statistics.median(
        (float(b["seconds"]) - float(a["seconds"])) / (int(b["step"]) - int(a["step"]))
        for a, b in pairwise(rows)
    )
    words = len(prepare(read_corpus(corpus)).bitext.source.vocabulary)
    sweep = words * chains / statistics.mean(float(row["moves_per_second"]) for row in rows)
    print_row(
        title_of(corpus), f"{chains:,}", f"{1000 * step:.2f}", f"{1000 * sweep:.1f}", f"{cost.gibibytes:.2f}"
    )
    return step, sweep, cost.gibibytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="for 4,096 to 65,536 chains")
    parser.add_argument("smaller", type=Path)
    parser.add_argument("larger", type=Path, help="with ten times the sentences of the smaller")
    parser.add_argument("--steps", type=int, default=1000)
    arguments = parser.parse_args()
    print_head("corpus", "chains", "ms a step", "ms a sweep", "GiB")
    by_chains = [measure(arguments.corpus, chains, arguments.steps) for chains in (4096, 40_960, 65_536)]
    by_sentences = [measure(corpus, 128, arguments.steps) for corpus in (arguments.smaller, arguments.larger)]
    for title, (less, more, *_) in ("chains", by_chains), ("sentences", by_sentences):
        print_row(f"ten times the {title}", "", *(f"× {b / a:.1f}" for a, b in zip(less, more, strict=True)))


if __name__ == "__main__":
    main()
