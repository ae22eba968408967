"""The benchmarks share these helpers, which time calls and processes and print Markdown tables."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

METLA = Path(sys.executable).with_name("metla")
EXAMPLE = Path(__file__).parents[2] / "corpora/french/train.tsv"
WITHOUT_BACKGROUND_TRAFFIC = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


class Cost(NamedTuple):
    """A finished process took this time and memory, and printed this output."""

    seconds: float
    gibibytes: float  # At the peak.
    output: str


def keep_to_cores(numbers: Sequence[int] = (0,)) -> None:
    """Keeps every thread, NumPy's too, to these of the allowed cores. Call it before JAX is used."""
    allowed = sorted(os.sched_getaffinity(0))
    if len(allowed) <= max(numbers):
        raise SystemExit(f"This needs {max(numbers) + 1} cores.")
    cores = [allowed[number] for number in numbers]
    for thread in Path("/proc/self/task").iterdir():
        os.sched_setaffinity(int(thread.name), cores)


def seconds(run: Callable[[], object]) -> float:
    """Calls `run`, and returns how long it took."""
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def run_process(command: Sequence[object]) -> Cost:
    """Runs a command and measures it. If it fails, the benchmark ends with its output."""
    start = time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        _, status, usage = os.wait4(subprocess.Popen(list(map(str, command)), stdout=log, stderr=log).pid, 0)
        taken = time.perf_counter() - start
        log.seek(0)
        if status:
            raise SystemExit(log.read())
        return Cost(taken, usage.ru_maxrss / 2**20, log.read())


def print_head(*titles: str) -> None:
    """Prints the head of a Markdown table."""
    print_row(*titles)
    print_row(*["---"] * len(titles))


def print_row(*cells: object) -> None:
    """Prints one row of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def title_of(corpus: Path) -> str:
    """Returns a corpus's name for a table: that of its task, or else of its file."""
    return f"`{corpus.parent.name if corpus.stem == 'train' else corpus.name}`"
