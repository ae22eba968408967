"""Shows where a step's time goes on one core, and how near its scoring is to the vector units' limit.

Operations are counted in XLA's optimised program, as whole vectors. That is an estimate: the processor merges
some pairs of operations into one instruction, and needs others for loads, stores and loops.
"""

import argparse
import math
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import jax
import scalar
from harness import EXAMPLE, keep_to_cores, print_head, print_row, seconds, title_of
from stages import MODELS, Setup

from metla_jax.search.driver import Search
from metla_jax.search.team import Team

PHASES = "propose", "score", "accept"
ARITHMETIC = "add|subtract|multiply|and|or|xor|not|negate|shift-[a-z-]+|compare|select|maximum|minimum|popcnt"
STEPS, ADDITIONS = 100, 12


def vector_operations(computation: str, vector_bytes: int) -> float:
    """Counts arithmetic in vectors. A truth value takes 16 bits, the narrowest lane that the kernels use."""
    found = re.findall(rf"= [a-z]+(\d*)\[([\d,]*)\]\S* (?:{ARITHMETIC})\(", computation)
    return (
        sum(int(bits or 16) / 8 * math.prod(map(int, shape.split(","))) for bits, shape in found if shape)
        / vector_bytes
    )


def kernels(program: str, vector_bytes: int) -> Iterator[tuple[str, str, float]]:
    """Yields the name, the phase and the vector operations of each kernel in the program."""
    computations = dict(re.findall(r"^%(\S+) \(.*?\{\n(.*?)^\}", program, re.M | re.S))
    for name, called, rest in re.findall(
        r"%(\S+) = \S+ (?:fusion\(.*?calls=%([^,\s]+)|copy\(|concatenate\()(.*)", program
    ):
        phase = next((phase for phase in PHASES if f"/{phase}/" in rest), "other")
        yield name, phase, vector_operations(computations.get(called, ""), vector_bytes)


def profiled(run: Callable[[], object]) -> Iterator[tuple[str, int]]:
    with tempfile.TemporaryDirectory() as folder:
        with jax.profiler.trace(folder):
            run()
        profile = jax.profiler.ProfileData.from_file(str(next(Path(folder).rglob("*.xplane.pb"))))
    return ((e.name, e.duration_ns) for plane in profile.planes for line in plane.lines for e in line.events)


def describe(model: str, corpus: Path, peak: Callable[[], float], vector_bytes: int) -> None:
    setup = Setup.of(model, corpus, survival=1.0)
    plan = setup.plan()
    search = Search(setup.stage.landscape(plan), replace(plan, steps=10**7), Team())
    step, limit = map(
        min, zip(*((seconds(lambda: search.advance(5 * STEPS)), -peak()) for _ in range(5)), strict=True)
    )
    step /= 5 * STEPS
    known = {name: rest for name, *rest in kernels(search.program.as_text(), vector_bytes)}
    events = [(name, time) for name, time in profiled(lambda: search.advance(STEPS)) if name in known]
    overhead = sorted(time for _, time in events)[len(events) // 20]  # What the profiler adds to each.
    times, operations = Counter(), 0.0
    for name, time in events:
        phase, count = known[name]
        times[phase] += max(time - overhead, 0)
        operations += count * (phase == "score") / STEPS
    shares = {phase: times[phase] / times.total() for phase in (*PHASES, "other")}
    lanes = plan.spread.chains * len(setup.prepared.pairs)
    print_row(
        model,
        title_of(corpus),
        f"{step / lanes * 1e9:.0f}",
        *(f"{share:.0%}" for share in shares.values()),
        f"{operations / lanes:.0f}",
        f"{operations / (step * shares['score']) / -limit:.0%} of {-limit / 1e9:.1f} G/s",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", type=Path, default=[EXAMPLE])
    arguments = parser.parse_args()
    keep_to_cores()
    library, rounds = scalar.compiled("vector_peak.c", {}), 10**7

    def peak() -> float:
        return ADDITIONS * rounds / seconds(lambda: library.add(rounds))

    print(f"For one sentence in one chain. A vector has {library.vector_bytes()} bytes.\n")
    print_head(
        "model", "corpus", "ns a step", *PHASES, "other", "vector operations to score", "share of the limit"
    )
    for model in MODELS:
        for corpus in arguments.corpora:
            describe(model, corpus, peak, library.vector_bytes())


if __name__ == "__main__":
    main()
