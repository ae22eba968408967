"""Builds the exports of new or finished runs with Apertium's tools, and compares their translations."""

import argparse
import subprocess
import tempfile
from pathlib import Path

from harness import METLA, print_head, print_row, run_process

from metla_jax.corpus.reading import read_test_set
from metla_jax.evaluation.scores import Scorer


def lines(command: list[object], sentences: list[str]) -> list[str]:
    text = "".join(f"{sentence}\n" for sentence in sentences).encode()
    return (
        subprocess.run(list(map(str, command)), input=text, capture_output=True, check=True)
        .stdout.decode()
        .splitlines()
    )


def translations(run: Path, sentences: list[str]) -> tuple[list[str], list[str]]:
    """Returns what a run's grammar says, and what its exported pair says."""
    with tempfile.TemporaryDirectory() as pair:
        run_process([METLA, "export", run, "--to", "apertium", "-o", pair])
        run_process(["make", "-C", pair])
        theirs = lines(["apertium", "-d", pair, "src-tgt"], sentences)
    return lines([METLA, "translate", run], sentences), theirs


def alike(ours: list[str], theirs: list[str]) -> str:
    return f"{sum(one == other for one, other in zip(ours, theirs, strict=True))} of {len(ours)}"


def agreement(task: Path, model: str) -> str:
    sentences = [case.source for case in read_test_set(task / "test.tsv")[0]]
    with tempfile.TemporaryDirectory() as folder:
        run = Path(folder, "run")
        run_process([METLA, "train", task / "train.tsv", "-o", run, "--model", model])
        return alike(*translations(run, sentences))


def scores(task: Path, run: Path) -> tuple[float, float, str]:
    cases = read_test_set(task / "test.tsv")[0]
    ours, theirs = translations(run, [case.source for case in cases])
    scorer = Scorer(cases)
    return scorer.score_texts(ours).chrf, scorer.score_texts(theirs).chrf, alike(ours, theirs)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", nargs="+", type=Path, help="Folders with train.tsv and test.tsv.")
    parser.add_argument("--models", nargs="+", default=["metla1", "metla2", "metla3"])
    parser.add_argument(
        "--runs", nargs="+", type=Path, help="A finished run for each task. Gives chrF, and trains nothing."
    )
    arguments = parser.parse_args()
    if arguments.runs:
        if len(arguments.runs) != len(arguments.tasks):
            parser.error("give one run for each task")
        print_head("task", "the grammar's chrF", "the pair's chrF", "translated alike")
        for task, run in zip(arguments.tasks, arguments.runs, strict=True):
            print_row(f"`{task.name}`", *scores(task, run))
    else:
        print_head("task", *arguments.models)
        for task in arguments.tasks:
            print_row(f"`{task.name}`", *(agreement(task, model) for model in arguments.models))
