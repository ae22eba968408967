"""Gives each optimiser the same seconds of search, without compiling, and scores its best chain."""

import argparse
import statistics
import time
from dataclasses import replace
from pathlib import Path

from harness import print_head, print_row
from scoring import PlainScorer
from stages import MODELS, Setup

from metla_jax.registry import OPTIMISERS
from metla_jax.search.devices import available_devices
from metla_jax.search.driver import Outcome, Search
from metla_jax.search.landscape import ENERGY_UNIT
from metla_jax.search.pacing import Pacer
from metla_jax.search.team import Team

ENDLESS = 10**7


def search_for(running: Search, seconds: float) -> Outcome:
    pacer, now = Pacer(), time.perf_counter()
    deadline = now + seconds
    while running.cooling.steps_left:
        running.cooling = pacer.fitted(running.cooling, ENDLESS, deadline - now)
        steps = running.advance(min(pacer.call_steps(), 1 + int(pacer.speed * seconds / 20))).steps
        pacer.record(steps, -now + (now := time.perf_counter()))
    return running.snapshot().outcome()


def compare(model: str, task: Path, seconds: float, seeds: int) -> None:
    scorer, cells = PlainScorer.of(task), []
    setups = [Setup.of(model, task / "train.tsv", search=name) for name in OPTIMISERS]
    plans = [setup.plan(devices=len(available_devices())) for setup in setups]
    landscape = setups[0].stage.landscape(plans[0])
    results: list[list[tuple[float, ...]]] = [[] for _ in setups]
    for seed in range(seeds):  # In turns, so that a change in the machine's speed touches all alike.
        for setup, plan, runs in zip(setups, plans, results, strict=True):
            running = Search(landscape, replace(plan, seed=seed, steps=ENDLESS, polishing=0), Team())
            outcome = search_for(running, seconds)
            score = scorer.score(setup.translator(outcome))
            runs.append((outcome.energies.min() / ENERGY_UNIT, score.exact, score.chrf))
    for runs in results:
        energies, *scores = zip(*runs, strict=True)
        error = statistics.stdev(energies) / seeds**0.5
        exact, chrf = map(statistics.mean, scores)
        cells.append(f"{statistics.mean(energies):.1f} ± {error:.1f} ({exact:.0f} / {chrf:.1f})")
    print_row(model, f"`{task.name}`", f"{seconds:g}", *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=MODELS)
    parser.add_argument("tasks", nargs="+", type=Path, help="folders with train.tsv and test.tsv")
    parser.add_argument("--seconds", type=float, default=2.0)
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    print("The mean of the lowest energy, its standard error, and the test sentences' exact % / chrF.\n")
    print_head("model", "task", "seconds", *OPTIMISERS)
    for task in arguments.tasks:
        compare(arguments.model, task, arguments.seconds, arguments.seeds)


if __name__ == "__main__":
    main()
