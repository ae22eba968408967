"""Trains tasks with the `metla` command, and scores them. A task is a folder with train.tsv and test.tsv.

If there is a peers.tsv above the tasks, with the columns task, peer, exact and chrf, the best figures of
tuned hierarchical SMT and of Thot are shown too.
"""

import argparse
import csv
import json
import statistics
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from harness import METLA, run_process
from scoring import PlainScorer, plain

from metla_jax import load
from metla_jax.corpus.reading import read_test_set
from metla_jax.evaluation.scores import Scores

# The peers' names in peers.tsv start with these. The rest of a name is a setting.
PEERS = {"niutrans": "tuned SMT", "thot": "Thot"}
COLUMNS = {
    "training exact %": ".1f",
    "exact %": ".1f",
    "chrF": ".1f",
    **{f"{title} {score}": ".1f" for title in PEERS.values() for score in ("exact %", "chrF")},
    "word-for-word chrF": ".1f",
    "seconds": ".0f",
    "GiB": ".2f",
    "sentences a second": ",.0f",
}


class Sentence(NamedTuple):
    is_right: bool
    confidence: float
    length: int


def translate(task: Path, run: Path) -> tuple[list[Sentence], float]:
    """Returns how each test sentence fares, and how many sentences are translated in a second."""
    translator, (cases, _) = load(run), read_test_set(task / "test.tsv")
    start = time.perf_counter()
    outputs = [translator.translate_with_confidence(case.source) for case in cases]
    speed = len(cases) / (time.perf_counter() - start)
    return [
        Sentence(
            plain(text) in map(plain, case.references),
            confidence,
            len(plain(case.source).split()),
        )
        for case, (text, confidence) in zip(cases, outputs, strict=True)
    ], speed


def score(task: Path, run: Path) -> tuple[Scores, Scores]:
    """Returns the scores of a run's grammar, and of its word-for-word baseline."""
    translator, (cases, _) = load(run), read_test_set(task / "test.tsv")
    scorer, baseline = PlainScorer(cases), translator._word_for_word()
    return scorer.score(translator), scorer.score_texts(baseline.translate(case.source) for case in cases)


def best_of_peer(task: Path, peer: str) -> tuple[float, float] | tuple[None, None]:
    """Returns a peer's best exact match and best chrF over its settings, if peers.tsv has the task."""
    path = task.parent.resolve().parent / "peers.tsv"
    table = csv.DictReader(path.read_text().splitlines(), delimiter="\t") if path.exists() else []
    rows = [row for row in table if row["task"] == task.name and row["peer"].startswith(peer)]
    if not rows:
        return None, None
    return max(float(row["exact"]) for row in rows), max(float(row["chrf"]) for row in rows)


def print_row(title: str, model: str, figures: list[float | None]) -> None:
    cells = (
        "" if x is None else format(x, style) for x, style in zip(figures, COLUMNS.values(), strict=True)
    )
    print("|", " | ".join([title, model, *cells]), "|", flush=True)


def print_quarters(runs: list[list[Sentence]]) -> None:
    """Prints how exact the most confident and the shortest quarters are, within each task and pooled."""
    everything = [sentence for run in runs for sentence in run]
    right = sum(sentence.is_right for sentence in everything)
    print(f"\n{right} of {len(everything)} sentences are exact: {100 * right / len(everything):.1f}%.")
    for title, key in ("most confident", lambda s: -s.confidence), ("shortest", lambda s: s.length):
        quarters = [sorted(run, key=key)[: -(-len(run) // 4)] for run in (*runs, everything)]
        within = statistics.mean(s.is_right for quarter in quarters[:-1] for s in quarter)
        pooled = statistics.mean(s.is_right for s in quarters[-1])
        print(f"The {title} quarter: {100 * within:.1f}% within each task, {100 * pooled:.1f}% pooled.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to 'metla train'.")
    parser.add_argument("folder", type=Path, help="the folder that holds the tasks")
    parser.add_argument("patterns", nargs="*", default=["*"], help="task names, such as 'lesson-*'")
    parser.add_argument("--seeds", type=int, default=1, help="runs of each task, with seeds from 0")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the runs")
    parser.add_argument("--warm", action="store_true", help="use the compilation cache")
    arguments, options = parser.parse_known_args()
    tasks = [
        path.parent
        for name in arguments.patterns
        for path in sorted(arguments.folder.glob(f"{name}/train.tsv"))
    ]
    if not tasks:
        raise SystemExit(f"No task in {arguments.folder} matches.")

    rows, runs = [], []
    print("| task | model |", " | ".join(COLUMNS), "|\n" + "| --- " * (len(COLUMNS) + 2) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for task in tasks:
            peers = [figure for peer in PEERS for figure in best_of_peer(task, peer)]
            for seed in range(arguments.seeds):
                run = Path(arguments.keep or scratch, f"{task.name}-{seed}")
                cache = f"JAX_ENABLE_COMPILATION_CACHE={int(arguments.warm)}"
                command = (
                    "env",
                    cache,
                    METLA,
                    "train",
                    task / "train.tsv",
                    "-o",
                    run,
                    *options,
                    "--seed",
                    seed,
                )
                cost = run_process(command)[:2]
                summary = json.loads((run / "summary.json").read_text(encoding="utf-8"))
                sentences, speed = translate(task, run)
                grammar, baseline = score(task, run)
                ours = 100 * summary["exact"] / summary["pairs"], grammar.exact, grammar.chrf
                rows.append([*ours, *peers, baseline.chrf, *cost, speed])
                runs.append(sentences)
                print_row(task.name + f", seed {seed}" * (arguments.seeds > 1), summary["model"], rows[-1])
    print_row(
        "mean",
        "",
        [None if None in column else statistics.mean(column) for column in zip(*rows, strict=True)],
    )
    print_quarters(runs)


if __name__ == "__main__":
    main()
