"""Times whole annealing runs beside scalar C annealers that rescore incrementally, in turns on one core.

Both sides start from the same genomes, draw the same kinds of move at the same rates, and cool alike.
"""

import argparse
import statistics
import time
from dataclasses import replace
from pathlib import Path

import annealers
import jax
import numpy as np
from harness import EXAMPLE, keep_to_cores, print_head, print_row, title_of
from stages import Setup

from metla_jax.search.compiler import compiler_options
from metla_jax.search.driver import Search
from metla_jax.search.landscape import ENERGY_UNIT
from metla_jax.search.team import Team

BASELINES = {"metla1": annealers.for_metla1, "metla3": annealers.for_metla3}
SENTENCES_IN_A_TURN = 3e7
FEWEST_STEPS = 1000

MODELS = "metla1", "metla3"  # Those with an annealer in C.


def compare(model: str, corpus: Path, chains: int | None, turns: int) -> None:
    setup = Setup.of(model, corpus, survival=1.0)
    plan = setup.plan(chains)
    landscape, chains = setup.stage.landscape(plan), plan.spread.chains
    plan = replace(
        plan, steps=max(FEWEST_STEPS, int(SENTENCES_IN_A_TURN / chains / len(setup.prepared.pairs)))
    )
    start = Search(landscape, plan, Team()).snapshot()
    genomes = start.population.genomes
    priors = np.asarray(jax.jit(type(landscape).prior)(landscape, genomes))
    baselines = BASELINES[model](setup, landscape, genomes, priors, plan)

    def with_jax() -> tuple[float, np.ndarray]:
        search, moves = Search(landscape, plan, Team(), start), 0
        began = time.perf_counter()
        while search.cooling.steps_left:
            moves += search.advance(plan.steps).proposed
        return moves / (time.perf_counter() - began), search.snapshot().population.energies

    def with_c(annealer: annealers.Annealer) -> tuple[float, np.ndarray]:
        began = time.perf_counter()
        moves, last, energies = annealer.run(plan)
        speed = moves / (time.perf_counter() - began)
        rescoring = Search(
            landscape, plan, Team(), start._replace(population=start.population._replace(genomes=last))
        )
        rescoring.advance(0)
        if not np.array_equal(energies, rescoring.snapshot().population.energies):
            raise SystemExit(f"{model}: C's energies are not those of its genomes.")
        return speed, energies

    first = [with_c(annealer) for annealer in baselines]
    best = max(range(len(first)), key=lambda number: first[number][0])
    results = [(with_jax(), first[best] if turn == 0 else with_c(baselines[best])) for turn in range(turns)]
    sides = list(zip(*results, strict=True))
    speeds = (statistics.median(speed for speed, _ in side) / 1e6 for side in sides)
    energies = (np.mean([energies for _, energies in side]) / ENERGY_UNIT for side in sides)
    ratio = statistics.median(ours[0] / theirs[0] for ours, theirs in results)
    figures = (
        *(f"{speed:.2f}" for speed in speeds),
        f"{ratio:.2f}",
        " and ".join(f"{e:,.0f}" for e in energies),
    )
    print_row(model, title_of(corpus), f"{chains:,}", *figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", type=Path, default=[EXAMPLE])
    parser.add_argument("--model", choices=MODELS, action="append")
    parser.add_argument("--chains", type=int, help="as in a default run, if left out")
    parser.add_argument("--turns", type=int, default=5)
    arguments = parser.parse_args()
    keep_to_cores()
    compiler_options()
    print(f"Million moves a second, the median of {arguments.turns} turns.\n")
    print_head("model", "corpus", "chains", "JAX", "C", "ratio", "mean energy reached")
    for model in arguments.model or MODELS:
        for corpus in arguments.corpora:
            compare(model, corpus, arguments.chains, arguments.turns)


if __name__ == "__main__":
    main()
