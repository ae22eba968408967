"""This kernel chooses senses and reorders words with METLA-3, for every chain at once.

Sentences and chains merge into one long axis of lanes, which vectorises well however few the chains are.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int32, UInt16, UInt32

from metla_jax.kernels.bits import (
    PackedTable,
    field,
    fold_rows,
    look_up,
    rows_of,
)
from metla_jax.kernels.reorder import starts_after_swaps
from metla_jax.models.metla3.genome import MARK_BITS, PHRASE_MASK, Genome
from metla_jax.models.metla3.phrases import LENGTH_BITS

SILENT = 1 << 15  # The start of a covered word: further than any shift reaches.
_LAYERS_AT_ONCE = 6  # More would not stay in the cache until they are compared.


class Output(NamedTuple):
    """An output leaves each token's phrase where it is, and gives the place where the phrase starts."""

    targets: tuple[UInt16[Array, "*rows words lanes"], ...]  # Each token's phrase, padded with EMPTY.
    starts: UInt16[Array, "*rows words lanes"]  # Its place in the output.
    length: UInt16[Array, "*rows lanes"]


def translate(
    genome: Genome,
    packed_phrases: Sequence[UInt32[Array, "phrases"]],
    words: Int32[Array, "rows words sentences"],
    cues: Int32[Array, "rows words sentences layers"],
) -> tuple[UInt32[Array, "rows words sentences chains"], Output]:
    """Returns each token's phrase, and the output. The search calls the steps of this one by one."""
    phrases = choose_phrases(genome.senses, cues.reshape(words.size, -1))
    said = [look_up(half, phrases).reshape(*words.shape[:2], -1) for half in packed_phrases]
    return phrases.reshape(*words.shape, -1), jax.vmap(arrange)(said, boundaries(word_marks(genome), words))


def choose_phrases(
    senses: UInt32[Array, "cues chains"], cues: Int32[Array, "tokens layers"]
) -> UInt32[Array, "tokens chains"]:
    """Picks the phrase of the highest sense among each token's cues."""
    highest = jnp.zeros(len(cues) * senses.shape[1], jnp.uint32)
    for first in range(0, cues.shape[1], _LAYERS_AT_ONCE):
        some, highest = lax.optimization_barrier((cues[:, first : first + _LAYERS_AT_ONCE].T, highest))
        highest = functools.reduce(jnp.maximum, rows_of(senses, some).reshape(len(some), -1), highest)
    return lax.optimization_barrier(highest & PHRASE_MASK).reshape(len(cues), -1)


def word_marks(genome: Genome) -> UInt16[Array, "words chains"]:
    """Packs each word's left mark, and above it its right mark."""
    both = PackedTable.of(list(genome.marks[0] | genome.marks[1] << MARK_BITS), 2 * MARK_BITS)
    return lax.optimization_barrier(both.read(genome.classes.astype(jnp.uint32)).astype(jnp.uint16))


def boundaries(
    marks: UInt16[Array, "words chains"], words: Int32[Array, "rows length sentences"]
) -> UInt16[Array, "rows length lanes"]:
    """Returns the stronger of the two marks on the left of each token."""
    padded = rows_of(marks, jnp.pad(words, [(0, 0), (1, 0), (0, 0)])).reshape(
        len(words), words.shape[1] + 1, -1
    )
    return lax.optimization_barrier(
        jnp.maximum(field(padded[:, 1:], 0, MARK_BITS), padded[:, :-1] >> MARK_BITS)
    )


def arrange(said: Sequence[UInt32[Array, "words lanes"]], boundaries: UInt16[Array, "words lanes"]) -> Output:
    """Puts the tokens' packed phrases in order. Padding says nothing, and comes last, so it moves nothing."""
    halves = [field(half, start, 16).astype(jnp.uint16) for half in said for start in (0, 16)]
    *targets, sizes = lax.optimization_barrier(halves)
    lengths = lax.optimization_barrier(jnp.where(_not_covered(sizes), field(sizes, 0, LENGTH_BITS), 0))
    starts = jnp.where(lengths > 0, starts_after_swaps(boundaries, lengths), SILENT)
    total = fold_rows(lambda word, total: total + lengths[word], len(lengths), jnp.zeros_like(lengths[0]))
    return Output(tuple(targets), lax.optimization_barrier(starts), total)


def _not_covered(sizes: UInt16[Array, "words lanes"]) -> Bool[Array, "words lanes"]:
    """Marks the tokens that no earlier token's phrase covers.

    Each word replays the words before it, which costs less than a scan's many small loops.
    """
    position = lax.broadcasted_iota(jnp.int16, sizes.shape, 0)

    def read_word(word: Array, waiting: Array) -> Array:
        return jnp.where(
            word < position, jnp.where(waiting > 0, waiting - 1, sizes[word] >> LENGTH_BITS), waiting
        )

    return fold_rows(read_word, len(sizes) - 1, jnp.zeros_like(sizes)) == 0
