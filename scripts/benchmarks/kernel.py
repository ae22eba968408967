"""Times the METLA-1 fitness kernel beside scalar C, in turns on one core, once both give the same errors."""

import argparse
import statistics
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import scalar
from harness import EXAMPLE, keep_to_cores, print_head, print_row, seconds
from stages import Setup

from metla_jax.lexical.bitext import Bitext
from metla_jax.models.blocks import Bucket, make_buckets
from metla_jax.models.metla1.genome import Genome
from metla_jax.models.metla1.kernel import Tables
from metla_jax.models.metla1.landscape import score
from metla_jax.models.metla1.settings import Metla1Settings
from metla_jax.search.compiler import compiler_options
from metla_jax.search.driver import search
from metla_jax.search.landscape import ENERGY_UNIT
from metla_jax.search.sizing import Sizes, Spread

DESIGN = Metla1Settings()
TURNS, REPEATS = 41, 10


def random_genomes(bitext: Bitext, chains: int, marker_share: float) -> Genome:
    random = np.random.default_rng(0)
    words, parts, rules = len(bitext.source.vocabulary), DESIGN.fan_out, DESIGN.rules
    is_marker = random.random((parts - 1, words, chains, rules)) < marker_share
    return Genome(
        markers=(is_marker << np.arange(rules)).sum(-1).astype(np.uint32),
        entries=random.integers(
            0, len(bitext.target.vocabulary), (DESIGN.dictionaries, words, chains), np.int32
        ),
        children=random.integers(0, rules, (parts, rules, chains), np.int32),
        ranks=random.random((parts, rules, chains)).argsort(0).astype(np.int32),
        dictionary=random.integers(0, DESIGN.dictionaries, (rules, chains), np.int32),
    )


def annealed_genomes(setup: Setup, chains: int) -> Genome:
    """Returns the population as it is halfway through a default run's cooling."""
    plan = replace(setup.plan(chains), steps=2000, end_temperature=0.19)
    return search(setup.stage.landscape(plan), plan).genomes


def score_repeatedly(tables: Tables, buckets: tuple[Bucket, ...]) -> jax.Array:
    """Scores in a loop, as the search does. XLA cannot tell that the tables stay, so it skips nothing."""

    def again(number: jax.Array, _: jax.Array) -> jax.Array:
        return score(jax.lax.optimization_barrier(jax.tree.map(lambda a: a ^ number >> 16, tables)), buckets)

    unscored = jnp.zeros_like(jax.eval_shape(score, tables, buckets))
    return jax.lax.fori_loop(jnp.uint32(0), jnp.uint32(REPEATS), again, unscored)


def jax_scorer(bitext: Bitext, genome: Genome) -> tuple[Callable[[], jax.Array], np.ndarray]:
    """Returns a call of the kernel, and the case that holds each sentence."""
    sizes = Sizes.of(Spread.of(genome.entries.shape[-1]), steps=100_000)
    buckets, cases = make_buckets(bitext, sizes.block, sizes.bucket_cost)
    tables = jax.jit(Tables.of, static_argnums=(1, 2))(genome, DESIGN.depth, len(bitext.target.vocabulary))
    kernel, buckets = jax.jit(score_repeatedly, compiler_options=compiler_options()), jax.device_put(buckets)
    return lambda: kernel(tables, buckets).block_until_ready(), np.argsort(cases)[: len(bitext)]


def c_scorer(bitext: Bitext, genome: Genome, macros: dict[str, int]) -> Callable[[], np.ndarray]:
    library = scalar.compiled("metla1_scalar.c", scalar.metla1_sizes(bitext, genome, DESIGN.depth) | macros)
    genomes, sentences = scalar.metla1_genomes(genome), scalar.sentences(bitext)
    errors = np.zeros((len(genomes), len(sentences)), np.int32)

    def run() -> np.ndarray:
        for _ in range(REPEATS):
            library.score(genomes.ctypes, len(genomes), sentences.ctypes, len(sentences), errors.ctypes)
        return errors.T

    return run


def compare(title: str, bitext: Bitext, genome: Genome) -> None:
    kernel, cases = jax_scorer(bitext, genome)
    sides = {name: c_scorer(bitext, genome, macros) for name, macros in scalar.MARKER_SEARCHES.items()}
    errors = np.asarray(kernel())[cases]
    for name, run in sides.items():
        if not np.array_equal(errors, run() * ENERGY_UNIT):
            raise SystemExit(f"{title}: the kernel and C ({name}) disagree.")

    turns = [{name: seconds(run) for name, run in (*sides.items(), ("jax", kernel))} for _ in range(TURNS)]
    speed = {
        name: REPEATS * errors.size / statistics.median(t[name] for t in turns) / 1e6 for name in turns[0]
    }
    best = max(sides, key=speed.__getitem__)
    print_row(
        title, f"{speed['jax']:.1f}", f"{speed[best]:.1f} ({best})", f"{speed['jax'] / speed[best]:.1f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", nargs="?", type=Path, default=EXAMPLE)
    parser.add_argument("--chains", type=int, default=1024)
    arguments = parser.parse_args()
    keep_to_cores()
    setup, chains = Setup.of("metla1", arguments.corpus), arguments.chains
    bitext = setup.prepared.bitext
    print(
        f"{len(bitext)} pairs, {chains} genomes. Million sentences a second, the median of {TURNS} turns.\n"
    )
    print_head("genomes", "JAX", "best scalar C", "ratio")
    for share in 2, 4, 8:
        compare(f"random, 1 word in {share} a marker", bitext, random_genomes(bitext, chains, 1 / share))
    compare("halfway through annealing", bitext, annealed_genomes(setup, chains))


if __name__ == "__main__":
    main()
