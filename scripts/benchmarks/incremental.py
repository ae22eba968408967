"""Adds a tenth more pairs with --start-from, beside a fresh run on them all. Times are of whole processes."""

import argparse
import json
import tempfile
from pathlib import Path

from harness import METLA, print_head, print_row, run_process
from scoring import PlainScorer, plain

from metla_jax import Translator, load, read_corpus
from metla_jax.corpus.pairs import Pair


def seconds_to_train(corpus: Path, run: Path, *options: object) -> float:
    """Trains without the compilation cache, which would not know the new shapes of a grown corpus."""
    return run_process(
        ["env", "JAX_ENABLE_COMPILATION_CACHE=0", METLA, "train", corpus, "-o", run, *options]
    ).seconds


def right(translator: Translator, pairs: list[Pair]) -> set[Pair]:
    return {pair for pair in pairs if plain(translator.translate(pair.source)) == plain(pair.target)}


def compare(task: Path, folder: Path, options: list[str]) -> None:
    pairs = list(read_corpus(task / "train.tsv"))
    earlier = pairs[: round(len(pairs) / 1.1)]
    folder.mkdir(parents=True)
    (folder / "old.tsv").write_text(
        "".join(f"{source}\t{target}\n" for source, target in earlier), encoding="utf-8"
    )
    seconds_to_train(folder / "old.tsv", folder / "old", *options)
    fresh_time = seconds_to_train(task / "train.tsv", folder / "fresh", *options)
    added_time = seconds_to_train(task / "train.tsv", folder / "added", "--start-from", folder / "old")

    old, added, fresh = (load(folder / name) for name in ("old", "added", "fresh"))
    scores = map(PlainScorer.of(task).score, (old, added, fresh))
    was_right = right(old, earlier)
    print_row(
        f"`{task.name}`",
        json.loads((folder / "added/summary.json").read_text(encoding="utf-8"))["model"],
        *(f"{score.exact:.1f} / {score.chrf:.1f}" for score in scores),
        f"{added_time:.1f} / {fresh_time:.0f} = {added_time / fresh_time:.2f}",
        f"{len(was_right & right(added, earlier))} of {len(was_right)}",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to the fresh runs.")
    parser.add_argument("tasks", nargs="+", type=Path, help="folders with train.tsv and test.tsv")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the runs")
    arguments, options = parser.parse_known_args()
    print_head("task", "model", "before", "added to", "fresh", "seconds, added / fresh", "still right")
    with tempfile.TemporaryDirectory() as scratch:
        for task in arguments.tasks:
            compare(task, Path(arguments.keep or scratch, task.name), options)


if __name__ == "__main__":
    main()
