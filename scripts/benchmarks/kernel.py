"""Times the METLA-1 fitness kernel beside scalar C, in turns on one core, once both give the same errors."""

import argparse
import ctypes
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import jax
import numpy as np

from metla_jax import read_corpus
from metla_jax.models.bitext import Bitext
from metla_jax.models.blocks import make_buckets
from metla_jax.models.metla1.genome import INHERIT, Genome
from metla_jax.models.metla1.landscape import score
from metla_jax.search.devices import compiler_options
from metla_jax.search.driver import Plan, search
from metla_jax.search.landscape import ENERGY_UNIT
from metla_jax.search.sizing import block_size, bucket_cost
from metla_jax.training import metla1
from metla_jax.training.prepare import prepare
from metla_jax.training.settings import Metla1Settings, Settings

HERE = Path(__file__).parent
SIZES = Metla1Settings()
C_VARIANTS = {"masks": [], "scan": ["-DSCAN_FOR_MARKERS"]}
TURNS = 101


def random_genomes(bitext: Bitext, chains: int, marker_share: float) -> Genome:
    random = np.random.default_rng(0)
    words, parts, rules = len(bitext.source.vocabulary), SIZES.fan_out, SIZES.rules
    is_marker = random.random((parts - 1, words, chains, rules)) < marker_share
    return Genome(
        markers=(is_marker << np.arange(rules)).sum(-1).astype(np.uint32),
        entries=random.integers(
            0, len(bitext.target.vocabulary), (SIZES.dictionaries, words, chains), np.int32
        ),
        children=random.integers(0, rules, (parts, rules, chains), np.int32),
        ranks=random.random((parts, rules, chains)).argsort(0).astype(np.int32),
        dictionary=random.integers(0, SIZES.dictionaries, (rules, chains), np.int32),
    )


def annealed_genomes(bitext: Bitext, chains: int) -> Genome:
    """The population halfway through a default run's cooling."""
    plan = Plan(
        chains, steps=2000, seed=0, devices=1, start_temperature=0.7, end_temperature=0.19, survival=0.9
    )
    return search(metla1.landscape(Settings(), bitext, plan), plan).genomes


def records(**fields: np.ndarray) -> np.ndarray:
    """An array of C structs, one for each row of the fields."""
    layout = np.dtype([(name, array.dtype, array.shape[1:]) for name, array in fields.items()], align=True)
    packed = np.zeros(len(next(iter(fields.values()))), layout)
    for name, array in fields.items():
        packed[name] = array
    return packed


def c_scorer(bitext: Bitext, genome: Genome, flags: list[str]) -> Callable[[], np.ndarray]:
    sources, references = bitext.source.sentences, bitext.target.sentences
    longest = max(map(len, sources))
    if max(longest, *map(len, references)) > 62:
        raise SystemExit("The C baseline takes sentences of at most 62 words.")
    matches = np.zeros((len(bitext), len(bitext.target.vocabulary)), np.uint64)
    for row, reference in zip(matches, references, strict=True):
        np.bitwise_or.at(row, list(reference), 1 << np.arange(len(reference), dtype=np.uint64))
    sentences = records(
        matches=matches,
        words=np.int32([[*words, *[0] * (longest - len(words))] for words in sources]),
        length=np.int32(list(map(len, sources))),
        reference_length=np.int32(list(map(len, references))),
    )
    genomes = records(
        markers=genome.markers.T,
        entries=np.where(genome.entries == INHERIT, genome.entries[0], genome.entries).transpose(2, 0, 1),
        children=genome.children.T,
        order=genome.ranks.argsort(0).T.astype(np.int32),
        dictionary=genome.dictionary.T,
    )
    sizes = {
        "RULES": SIZES.rules,
        "PARTS": SIZES.fan_out,
        "DICTIONARIES": SIZES.dictionaries,
        "DEPTH": SIZES.depth,
        "WORDS": len(bitext.source.vocabulary),
        "TARGETS": len(bitext.target.vocabulary),
        "LONGEST": longest,
    }
    with tempfile.TemporaryDirectory() as folder:
        command = ["cc", "-O3", "-march=native", "-shared", "-fPIC", "-o", f"{folder}/scalar.so", *flags]
        subprocess.run(
            [*command, *(f"-D{k}={v}" for k, v in sizes.items()), HERE / "metla1_scalar.c"], check=True
        )
        library = ctypes.CDLL(f"{folder}/scalar.so")
    errors = np.zeros((len(genomes), len(sentences)), np.int32)

    def run() -> np.ndarray:
        library.score(genomes.ctypes, len(genomes), sentences.ctypes, len(sentences), errors.ctypes)
        return errors.T

    return run


def seconds(run: Callable[[], object]) -> float:
    run()  # The other side has just emptied the caches.
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def compare(title: str, bitext: Bitext, genome: Genome) -> None:
    chains = genome.entries.shape[-1]
    buckets, cases = make_buckets(bitext, block_size(chains), bucket_cost(chains, steps=100_000))
    kernel = jax.jit(score, static_argnums=(2, 3), compiler_options=compiler_options())
    arguments = *jax.device_put((genome, buckets)), SIZES.depth, len(bitext.target.vocabulary)
    sides = {name: c_scorer(bitext, genome, flags) for name, flags in C_VARIANTS.items()}
    errors = np.asarray(kernel(*arguments))[np.argsort(cases)[: len(bitext)]]
    for name, run in sides.items():
        if not np.array_equal(errors, run() * ENERGY_UNIT):
            raise SystemExit(f"{title}: the kernel and C ({name}) disagree.")

    sides["jax"] = lambda: kernel(*arguments).block_until_ready()
    turns = [{name: seconds(run) for name, run in sides.items()} for _ in range(TURNS)]
    speed = {name: errors.size / statistics.median(turn[name] for turn in turns) / 1e6 for name in sides}
    best = max(C_VARIANTS, key=speed.__getitem__)
    print(
        f"| {title} | {speed['jax']:.1f} | {speed[best]:.1f} ({best}) | {speed['jax'] / speed[best]:.1f} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", nargs="?", default=HERE.parents[1] / "corpora/french/train.tsv")
    parser.add_argument("--chains", type=int, default=1024)
    arguments = parser.parse_args()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # Before JAX starts its threads.
    compiler_options()
    bitext = prepare(read_corpus(arguments.corpus)).bitext
    print(f"{len(bitext)} pairs, {arguments.chains} genomes. Million sentences a second, median of {TURNS}.")
    print("\n| genomes | JAX | best scalar C | ratio |\n| --- | --- | --- | --- |")
    for share in 2, 4, 8:
        compare(
            f"random, 1 word in {share} a marker", bitext, random_genomes(bitext, arguments.chains, 1 / share)
        )
    compare("halfway through annealing", bitext, annealed_genomes(bitext, arguments.chains))


if __name__ == "__main__":
    main()
