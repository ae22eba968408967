"""Times the same search on one core and on two, in turns. Each side has its own process."""

import argparse
import multiprocessing
import statistics
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path

from harness import EXAMPLE, keep_to_cores, print_head, print_row, seconds, title_of
from stages import MODELS, Setup

from metla_jax.search.driver import Search
from metla_jax.search.team import Team

TURNS = 21


def serve(model: str, corpus: Path, cores: int, requests: Connection) -> None:
    """Each request is for one hundredth of a default run, with its selection."""
    keep_to_cores(cores)
    setup = Setup.of(model, corpus)
    plan = setup.plan(devices=cores)
    plan = replace(plan, steps=max(plan.steps, 20_000)) if plan.survival == 1 else plan
    search = Search(setup.stage.landscape(plan), plan, Team())
    search.advance(plan.steps)
    requests.send(plan.spread.chains)
    while requests.recv():
        requests.send(seconds(lambda: search.advance(plan.steps)))


def compare(model: str, corpus: Path) -> None:
    context, sides = multiprocessing.get_context("spawn"), []
    for cores in 1, 2:
        ours, theirs = context.Pipe()
        context.Process(target=serve, args=(model, corpus, cores, theirs), daemon=True).start()
        theirs.close()
        sides.append(ours)
    chains, _ = (side.recv() for side in sides)
    turns = [[side.send(True) or side.recv() for side in sides] for _ in range(TURNS)]
    for side in sides:
        side.send(False)
    times = (f"{1000 * statistics.median(side):.0f}" for side in zip(*turns, strict=True))
    print_row(
        model, title_of(corpus), f"{chains:,}", *times, f"{statistics.median(a / b for a, b in turns):.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", type=Path, default=[EXAMPLE])
    arguments = parser.parse_args()
    print(f"Milliseconds for a hundredth of a run, the median of {TURNS} turns.\n")
    print_head("model", "corpus", "chains", "one core", "two cores", "ratio")
    for model in MODELS:
        for corpus in arguments.corpora:
            compare(model, corpus)


if __name__ == "__main__":
    main()
