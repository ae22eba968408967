"""Times the same search on one core and on two, in turns. Each side has its own process.

The ceiling is what the machine allows: what two separate one-core searches gain at once.
"""

import argparse
import multiprocessing
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
from harness import EXAMPLE, keep_to_cores, print_head, print_row, seconds, title_of
from stages import MODELS, Setup

from metla_jax.search.driver import Search
from metla_jax.search.team import Team

TURNS = 31


def serve(model: str, corpus: Path, cores: list[int], requests: Connection) -> None:
    """Times one hundredth of a default run, with its selection, for each request."""
    keep_to_cores(cores)
    setup = Setup.of(model, corpus)
    plan = setup.plan(devices=len(cores))
    search = Search(setup.stage.landscape(plan), plan, Team())
    search.advance(plan.steps)
    requests.send(plan.spread.chains)
    while requests.recv():
        requests.send(seconds(lambda: search.advance(plan.steps)))


def start(model: str, corpus: Path, cores: list[int]) -> Connection:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    context.Process(target=serve, args=(model, corpus, cores, theirs), daemon=True).start()
    theirs.close()
    return ours


def time_of(*sides: Connection) -> float:
    for side in sides:
        side.send(True)
    return max(side.recv() for side in sides)


def compare(model: str, corpus: Path) -> None:
    sides = one, both, other = [start(model, corpus, cores) for cores in ([0], [0, 1], [1])]
    chains, *_ = [side.recv() for side in sides]
    turns = [(time_of(one), time_of(other), time_of(both), time_of(one, other)) for _ in range(TURNS)]
    for side in sides:
        side.send(False)
    first, second, shared, separate = (np.array(times) for times in zip(*turns, strict=True))
    alone = (first + second) / 2
    times = (f"{1000 * np.median(side):.0f}" for side in (alone, shared))
    ratios = (f"{np.median(ratio):.2f}" for ratio in (alone / shared, 2 * alone / separate))
    print_row(
        model, title_of(corpus), f"{chains:,}", *times, *ratios, f"{min(*first, *second) / min(shared):.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", type=Path, default=[EXAMPLE])
    arguments = parser.parse_args()
    print(f"Milliseconds for a hundredth of a run, the median of {TURNS} turns.\n")
    print_head("model", "corpus", "chains", "one core", "two cores", "ratio", "ceiling", "fastest turns")
    for model in MODELS:
        for corpus in arguments.corpora:
            compare(model, corpus)


if __name__ == "__main__":
    main()
