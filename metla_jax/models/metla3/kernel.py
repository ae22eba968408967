"""Senses and reordering for METLA-3, for every chain at once.

Sentences and chains merge into one long axis of lanes, which vectorises well however few the chains are.
"""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int32, UInt16, UInt32

from metla_jax.kernels.bits import (
    PackedTable,
    field,
    fold_rows,
    look_up,
    rows_of,
    shifted,
)
from metla_jax.kernels.reorder import starts_after_swaps
from metla_jax.models.bitext import EMPTY
from metla_jax.models.metla3.genome import MARK_BITS, PHRASE_MASK, Genome


class Output(NamedTuple):
    targets: UInt16[Array, "items lanes"]  # EMPTY where a phrase is short, or its word is covered.
    places: UInt16[Array, "items lanes"]
    length: UInt16[Array, "lanes"]


def translate(
    genome: Genome,
    packed_phrases: Sequence[UInt32[Array, "phrases"]],
    words: Int32[Array, "words sentences"],
    cues: Int32[Array, "words sentences layers"],
) -> tuple[UInt32[Array, "words sentences chains"], Output]:
    """Each token's phrase, and the output. The search uses the parts of this one by one."""
    phrases = choose_phrases(genome.senses, cues.reshape(words.size, -1))
    said = [look_up(half, phrases).reshape(len(words), -1) for half in packed_phrases]
    marks = rows_of(word_marks(genome), words).reshape(len(words), -1)
    return phrases.reshape(*words.shape, -1), arrange(said, marks)


def choose_phrases(
    senses: UInt32[Array, "cues chains"], cues: Int32[Array, "tokens layers"]
) -> UInt32[Array, "tokens chains"]:
    """The phrase of the highest sense among each token's cues."""
    listed = rows_of(senses, cues.T).reshape(cues.shape[1], -1)
    highest = fold_rows(lambda layer, best: jnp.maximum(best, listed[layer]), len(listed), 0 * listed[0])
    return lax.optimization_barrier(highest & PHRASE_MASK).reshape(len(cues), -1)


def word_marks(genome: Genome) -> UInt16[Array, "words chains"]:
    """Each word's left mark, and above it its right mark."""
    both = PackedTable.of(list(genome.marks[0] | genome.marks[1] << MARK_BITS), 2 * MARK_BITS)
    return lax.optimization_barrier(both.read(genome.classes.astype(jnp.uint32)).astype(jnp.uint16))


def arrange(said: Sequence[UInt32[Array, "words lanes"]], marks: UInt16[Array, "words lanes"]) -> Output:
    """Puts the tokens' packed phrases in order. Padding says nothing, and comes last, so it moves nothing."""
    said = lax.optimization_barrier(said)
    *targets, covers = (field(half, start, 16).astype(jnp.uint16) for half in said for start in (0, 16))
    speaks = lax.optimization_barrier(_not_covered(lax.optimization_barrier(covers)))
    targets = lax.optimization_barrier([jnp.where(speaks, target, EMPTY) for target in targets])
    lengths = sum((target != EMPTY).astype(jnp.uint16) for target in targets)
    boundaries = jnp.maximum(
        field(marks, 0, MARK_BITS), lax.optimization_barrier(shifted(marks, 1)) >> MARK_BITS
    )
    boundaries, lengths = lax.optimization_barrier((boundaries, lengths))
    starts = lax.optimization_barrier(starts_after_swaps(boundaries, lengths))
    places = lax.optimization_barrier([starts + offset for offset in range(len(targets))])
    total = fold_rows(lambda word, total: total + lengths[word], len(lengths), jnp.zeros_like(lengths[0]))
    return lax.optimization_barrier(Output(jnp.concatenate(targets), jnp.concatenate(places), total))


def _not_covered(covers: UInt16[Array, "words lanes"]) -> Bool[Array, "words lanes"]:
    """Each word replays the words before it, which costs less than a scan's many small loops."""
    position = lax.broadcasted_iota(jnp.int16, covers.shape, 0)

    def read_word(word: Array, waiting: Array) -> Array:
        return jnp.where(word < position, jnp.where(waiting > 0, waiting - 1, covers[word]), waiting)

    return fold_rows(read_word, len(covers) - 1, jnp.zeros_like(covers)) == 0
