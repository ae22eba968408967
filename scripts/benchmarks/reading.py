"""Measures the time and peak memory of `metla corpus`, its check included, as a TSV file grows."""

import argparse
import random
import tempfile
from pathlib import Path

from harness import EXAMPLE, METLA, print_head, print_row, run_process

from metla_jax import read_corpus

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "corpus", nargs="?", type=Path, default=EXAMPLE, help="Its pairs are drawn at random."
    )
    pairs, dice = list(read_corpus(parser.parse_args().corpus)), random.Random(0)
    print_head("pairs", "MB", "seconds", "GiB", "times the time", "times the memory")
    first = None
    with tempfile.TemporaryDirectory() as folder:
        for size in 100_000, 1_000_000:
            with (path := Path(folder, "pairs.tsv")).open("w", encoding="utf-8") as file:
                for number in range(size):  # A word of its own makes each pair new, and the vocabulary grow.
                    source, target = dice.choice(pairs)
                    file.write(f"w{number:x} {source}\tw{number:x} {target}\n")
            cost = run_process([METLA, "corpus", path])._replace(output="")
            first = first or cost
            ratios = (f"{figure / base:.1f}" for figure, base in zip(cost[:2], first[:2], strict=True))
            print_row(
                f"{size:,}",
                path.stat().st_size // 10**6,
                f"{cost.seconds:.1f}",
                f"{cost.gibibytes:.2f}",
                *ratios,
            )
