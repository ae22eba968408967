"""Trains and scores tasks with the `metla` command. A task is a folder with train.tsv and test.tsv."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

METLA = Path(sys.executable).with_name("metla")


def measure(task: Path, options: list[str], run: Path) -> dict:
    """The scores, with the wall time and peak memory of the whole training process."""
    start = time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(
            [METLA, "train", task / "train.tsv", "-o", run, *options], stdout=log, stderr=log
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            raise SystemExit(log.read())
    seconds = time.perf_counter() - start
    scores = json.loads(subprocess.check_output([METLA, "evaluate", run, task / "test.tsv", "--json"]))
    summary = json.loads((run / "summary.json").read_text(encoding="utf-8"))
    return {**scores, "summary": summary, "seconds": seconds, "gib": usage.ru_maxrss / 2**20}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to 'metla train'.")
    parser.add_argument("folder", type=Path, help="the folder that holds the tasks")
    parser.add_argument("patterns", nargs="*", default=["*"], help="task names, such as 'lesson-*'")
    parser.add_argument("--seeds", type=int, default=1, help="runs of each task, with seeds from 0")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the runs")
    arguments, options = parser.parse_known_args()
    tasks = [
        found.parent
        for name in arguments.patterns
        for found in sorted(arguments.folder.glob(f"{name}/train.tsv"))
    ]
    if not tasks:
        raise SystemExit(f"No task in {arguments.folder} matches.")

    print("| task | seed | model | training exact % | exact % | chrF | word-for-word chrF | seconds | GiB |")
    print("| --- " * 9 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for task in tasks:
            for seed in range(arguments.seeds):
                run = Path(arguments.keep or scratch, f"{task.name}-{seed}")
                result = measure(task, [*options, "--seed", str(seed)], run)
                summary, scores = result["summary"], result["grammar"]
                cells = (
                    *(task.name, seed, summary["model"], f"{100 * summary['exact'] / summary['pairs']:.1f}"),
                    *(scores["exact"], scores["chrf"], result["baseline"]["chrf"]),
                    *(f"{result['seconds']:.0f}", f"{result['gib']:.2f}"),
                )
                print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
