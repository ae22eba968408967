"""Times the METLA-2 fitness kernel beside scalar C, in turns on one core, once both give the same errors."""

import argparse
import statistics
from dataclasses import replace
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import scalar
from harness import EXAMPLE, keep_to_cores, print_head, print_row, seconds, title_of
from stages import Setup

from metla_jax.models.metla2 import loss
from metla_jax.models.metla2.genome import (
    AGREES,
    CATEGORIES,
    EXPECTS,
    FRAMES,
    INSERTION_KEY,
    INSERTS,
    KEY,
    SLOTS,
    Genome,
)
from metla_jax.models.metla2.tables import Summary, Tables
from metla_jax.search.compiler import compiler_options
from metla_jax.search.driver import Search
from metla_jax.search.sizing import Sizes
from metla_jax.search.team import Team

TURNS, REPEATS = 41, 10
PASSES, FRAGMENT = 3, 40


def score_repeatedly(tables: Tables, buckets: tuple[loss.Bucket, ...]) -> jax.Array:
    """Scores in a loop, as the search does. XLA cannot tell that the tables stay, so it skips nothing."""

    def again(number: jax.Array, _: jax.Array) -> jax.Array:
        same = jax.tree.map(lambda array: array ^ (number >> 16).astype(array.dtype), tables)
        return loss.score(jax.lax.optimization_barrier(same), buckets, PASSES, jnp.int32(FRAGMENT))

    unscored = jnp.zeros_like(jax.eval_shape(again, jnp.uint32(0), None))
    return jax.lax.fori_loop(jnp.uint32(0), jnp.uint32(REPEATS), again, unscored)


def c_genomes(genome: Genome, tables: Tables) -> np.ndarray:
    """Packs the genomes for C, ahead of the timing, with look-up tables that a vector lane could not use."""
    summary, (words, chains) = Summary(*tables.summaries.transpose(1, 2, 0)), genome.homes.shape
    senses, categories = np.arange(len(genome.senses)), np.arange(CATEGORIES)
    slot_bits = (4 * senses[:, None] + np.arange(SLOTS)).ravel()
    expects = np.stack(tables.expects).transpose(3, 1, 0, 2)[..., None, :]
    results = summary.results[..., None, None] >> 4 * senses & 15
    by_word = {
        "accepts": np.uint16(((expects >> categories[:, None] & 1) << slot_bits).sum(-1)),
        "picked_by": np.uint16(((results == categories[:, None]) << 4 * senses + 3).sum(-1))
        & summary.live[..., None],
        "live": summary.live,
        "wants": summary.wants,
        "entries": tables.entries.transpose(2, 0, 1),
        "frames": np.uint8(summary.frames[..., None] >> 4 * senses & 15),
        "feature": np.uint8(summary.feature),
    }
    slots = genome.slots.reshape(5, 2 * SLOTS, FRAMES, chains)
    is_used = np.concatenate([genome.keys[None] >= 0, slots[EXPECTS] != 0, slots[INSERTS] != 0])
    keys = np.where(is_used, np.concatenate([genome.keys[None], slots[KEY], slots[INSERTION_KEY]]), 1 << 20)
    by_frame = {
        "result": genome.results,
        "agrees": np.where(slots[AGREES].any(0), slots[AGREES].argmax(0), 2 * SLOTS),
        "count": is_used.sum(0),
        "order": keys.argsort(0, kind="stable"),
        "inserts": slots[INSERTS],
    }

    def nested(fields: dict[str, np.ndarray], rows: int) -> np.ndarray:
        flat = {name: array.reshape(chains * rows, *array.shape[2:]) for name, array in fields.items()}
        return scalar.records(**flat).reshape(chains, rows)

    frames = nested({name: np.uint8(array.T) for name, array in by_frame.items()}, FRAMES)
    return scalar.records(words=nested(by_word, words), frames=frames)


def compare(corpus: Path, chains: int | None) -> None:
    setup = Setup.of("metla2", corpus)
    plan, bitext = replace(setup.plan(chains), polishing=0), setup.run.bitext
    running = Search(setup.stage.landscape(plan), plan, Team())
    buckets, cases = loss.make_buckets(bitext, Sizes.of(plan.spread, plan.steps))
    kernel, buckets = jax.jit(score_repeatedly, compiler_options=compiler_options()), jax.device_put(buckets)
    prices = {name: getattr(loss, name) for name in ("OUT_OF_ORDER", "ABSENT", "EXTRA")}
    sizes = {"WORDS": len(bitext.source.vocabulary), "TARGETS": len(bitext.target.vocabulary)}
    sizes |= {"LONGEST": max(map(len, bitext.source.sentences)), "SENSES": 3, "FEATURES": 4}
    library = scalar.compiled("metla2_scalar.c", {**sizes, **prices, "PASSES": PASSES, "FRAGMENT": FRAGMENT})
    sentences = scalar.sentences(bitext)
    errors = np.zeros((plan.spread.chains, len(sentences)), np.int32)

    for step in 500, 4000:
        while running.cooling.step < step:
            running.advance(step - running.cooling.step)
        genome = running.snapshot().population.genomes
        tables = jax.jit(Tables.of)(genome)
        genomes = c_genomes(genome, jax.device_get(tables))

        def in_c(genomes: np.ndarray = genomes) -> None:
            for _ in range(REPEATS):
                library.score(genomes.ctypes, len(genomes), sentences.ctypes, len(sentences), errors.ctypes)

        def in_jax(tables: Tables = tables) -> jax.Array:
            return kernel(tables, buckets).block_until_ready()

        in_c()
        if not np.array_equal(np.asarray(in_jax())[np.argsort(cases)[: len(bitext)]], errors.T):
            raise SystemExit("The kernel and C disagree.")
        turns = [(seconds(in_jax), seconds(in_c)) for _ in range(TURNS)]
        ours, theirs = (
            REPEATS * errors.size / statistics.median(times) / 1e6 for times in zip(*turns, strict=True)
        )
        print_row(title_of(corpus), f"{step:,}", f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", type=Path, default=[EXAMPLE])
    parser.add_argument("--chains", type=int, help="as in a default run, if left out")
    arguments = parser.parse_args()
    keep_to_cores()
    print(f"Million sentences a second, the median of {TURNS} turns.\n")
    print_head("corpus", "genomes of step", "JAX", "scalar C", "ratio")
    for corpus in arguments.corpora:
        compare(corpus, arguments.chains)


if __name__ == "__main__":
    main()
