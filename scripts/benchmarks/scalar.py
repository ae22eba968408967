"""Compiles the scalar C baselines, and hands them the same data as the JAX kernels have."""

import ctypes
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from metla_jax.lexical.bitext import Bitext
from metla_jax.models.metla1.genome import INHERIT, Genome

MARKER_SEARCHES = {"masks": {}, "scan": {"SCAN_FOR_MARKERS": 1}}


def compiled(name: str, macros: Mapping[str, object]) -> ctypes.CDLL:
    """Compiles one of this folder's C files for this processor, and loads it."""
    with tempfile.TemporaryDirectory() as folder:
        options = "-O3", "-march=native", "-shared", "-fPIC", *(f"-D{k}={v}" for k, v in macros.items())
        subprocess.run(
            ["cc", *options, "-o", f"{folder}/c.so", Path(__file__).with_name(name), "-lm"], check=True
        )
        return ctypes.CDLL(f"{folder}/c.so")


def records(**fields: np.ndarray) -> np.ndarray:
    """Returns an array of C structs, one for each row of the fields."""
    layout = np.dtype([(name, array.dtype, array.shape[1:]) for name, array in fields.items()], align=True)
    packed = np.zeros(len(next(iter(fields.values()))), layout)
    for name, array in fields.items():
        packed[name] = array
    return packed


def sentences(bitext: Bitext) -> np.ndarray:
    """Packs each pair as a C struct: its source words, and where each target word is in its reference."""
    sources, references = bitext.source.sentences, bitext.target.sentences
    longest = max(map(len, sources))
    if max(longest, *map(len, references)) > 62:
        raise SystemExit("The C baseline takes sentences of at most 62 words.")
    matches = np.zeros((len(bitext), len(bitext.target.vocabulary)), np.uint64)
    for row, reference in zip(matches, references, strict=True):
        np.bitwise_or.at(row, list(reference), 1 << np.arange(len(reference), dtype=np.uint64))
    return records(
        matches=matches,
        words=np.int32([[*words, *[0] * (longest - len(words))] for words in sources]),
        length=np.int32(list(map(len, sources))),
        reference_length=np.int32(list(map(len, references))),
    )


def metla1_genomes(genome: Genome) -> np.ndarray:
    """Packs each chain's genome as a C struct, with its inherited entries filled in."""
    return records(
        markers=genome.markers.T,
        entries=np.where(genome.entries == INHERIT, genome.entries[0], genome.entries).transpose(2, 0, 1),
        children=genome.children.T,
        order=genome.ranks.argsort(0).T.astype(np.int32),
        dictionary=genome.dictionary.T,
    )


def metla1_sizes(bitext: Bitext, genome: Genome, depth: int) -> dict[str, int]:
    """Returns the macros that size the arrays of METLA-1's C programs."""
    return {
        "RULES": len(genome.dictionary),
        "PARTS": len(genome.children),
        "DICTIONARIES": len(genome.entries),
        "DEPTH": depth,
        "WORDS": len(bitext.source.vocabulary),
        "TARGETS": len(bitext.target.vocabulary),
        "LONGEST": max(map(len, bitext.source.sentences)),
    }
