"""Repeats the experiments of Juola (1995, §§33 and 35) on METLA-2's time to a solution.

It runs with and without the correlation dictionary, and with and without known nouns. A solution gets enough
pairs right.
"""

import argparse
import json
import math
import statistics
import tempfile
import time
from pathlib import Path

from harness import print_head, print_row
from stages import Setup

from metla_jax.search.devices import available_devices
from metla_jax.search.driver import Search
from metla_jax.search.team import Team

CHECK_EVERY = 50  # Steps.


def solve(setup: Setup, share: float) -> tuple[float, float]:
    """Returns the seconds and steps of search until the best chain is a solution; infinite if it never is."""
    plan, bitext, seconds = setup.plan(devices=len(available_devices())), setup.prepared.bitext, 0.0
    running = Search(setup.stage.landscape(plan), plan, Team())
    while running.cooling.steps_left:
        start = time.perf_counter()
        running.advance(max(CHECK_EVERY, running.cooling.step // 20))
        outcome = running.snapshot().outcome()
        seconds += time.perf_counter() - start
        grammar = setup.run.untidied_grammar(outcome.ranked([0]), 0)
        pairs = zip(bitext.source.spelt, bitext.target.spelt, strict=True)
        if sum(tuple(grammar.translate(source)) == target for source, target in pairs) >= share * len(bitext):
            return seconds, running.cooling.step
    return math.inf, math.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("nouns", nargs="+")
    parser.add_argument("--share", type=float, default=1.0, help="of the pairs, for a solution")
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        hints = Path(folder, "hints.toml")
        hints.write_text(f"nouns = {json.dumps(arguments.nouns, ensure_ascii=False)}", encoding="utf-8")
        results = {(start, given): [] for start in ("noise", "dice") for given in (None, hints)}
        for seed in range(arguments.seeds):
            for (start, given), runs in results.items():
                setup = Setup.of("metla2", arguments.corpus, seed=seed, hints=given, metla2={"start": start})
                runs.append(solve(setup, arguments.share))
    print_head(
        "correlation dictionary", "known nouns", "solved", "median seconds", "quartiles", "median steps"
    )
    for (start, given), runs in results.items():
        seconds, steps = map(sorted, zip(*runs, strict=True))
        print_row(
            "yes" if start == "dice" else "no",
            len(arguments.nouns) if given else 0,
            f"{sum(map(math.isfinite, seconds))} of {len(runs)}",
            f"{statistics.median(seconds):.2f}",
            f"{seconds[len(runs) // 4]:.2f} to {seconds[-1 - len(runs) // 4]:.2f}",
            f"{statistics.median(steps):,.0f}",
        )


if __name__ == "__main__":
    main()
