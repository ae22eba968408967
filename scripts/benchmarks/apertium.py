"""Trains each model on each task, builds its export with Apertium's tools, and compares translations."""

import argparse
import subprocess
import tempfile
from pathlib import Path

from harness import METLA, print_head, print_row, run_process

from metla_jax.corpus.reading import read_test_set


def lines(command: list[object], sentences: list[str]) -> list[str]:
    text = "".join(f"{sentence}\n" for sentence in sentences).encode()
    return (
        subprocess.run(list(map(str, command)), input=text, capture_output=True, check=True)
        .stdout.decode()
        .splitlines()
    )


def agreement(task: Path, model: str) -> str:
    sentences = [case.source for case in read_test_set(task / "test.tsv")[0]]
    with tempfile.TemporaryDirectory() as folder:
        run, pair = Path(folder, "run"), Path(folder, "pair")
        run_process([METLA, "train", task / "train.tsv", "-o", run, "--model", model])
        run_process([METLA, "export", run, "--to", "apertium", "-o", pair])
        run_process(["make", "-C", pair])
        ours, theirs = (
            lines(command, sentences)
            for command in ([METLA, "translate", run], ["apertium", "-d", pair, "src-tgt"])
        )
    return f"{sum(one == other for one, other in zip(ours, theirs, strict=True))} of {len(sentences)}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", nargs="+", type=Path, help="Folders with train.tsv and test.tsv.")
    parser.add_argument("--models", nargs="+", default=["metla1", "metla2", "metla3"])
    arguments = parser.parse_args()
    print_head("task", *arguments.models)
    for task in arguments.tasks:
        print_row(f"`{task.name}`", *(agreement(task, model) for model in arguments.models))
