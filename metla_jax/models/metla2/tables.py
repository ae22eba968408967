"""Lays out a METLA-2 genome for the kernel, in 16-bit lanes."""

import functools
import operator
from collections.abc import Iterable
from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int32, Integer, UInt16

from metla_jax.kernels.bits import pick, pick_by_bits
from metla_jax.kernels.reorder import places
from metla_jax.lexical.bitext import EMPTY
from metla_jax.models.metla2.genome import (
    AGREES,
    EXPECTS,
    FRAMES,
    INHERIT,
    INSERTION_KEY,
    INSERTS,
    KEY,
    NO_FRAME,
    SLOTS,
    Genome,
)

NIBBLE = 4  # A word's value for each of its senses is one nibble, the preferred sense lowest.
LIVE = 1 << SLOTS  # In a sense's nibble, above a bit for each slot that is filled.


class Summary(NamedTuple):
    """Each of these facts about a word fits one 16-bit lane."""

    live: UInt16[Array, "..."]
    results: UInt16[Array, "..."]
    frames: UInt16[Array, "..."]
    ranks: UInt16[Array, "..."]  # Of the word itself among the items of its frame.
    feature: UInt16[Array, "..."]
    wants: UInt16[Array, "..."]  # The categories that it expects on its right, if all its senses expect some.


class Tables(NamedTuple):
    """Each word's part of a table is one row, so that one gather fetches it."""

    summaries: UInt16[Array, "words 6 chains"]
    expects: tuple[UInt16[Array, "words slots chains"], ...]  # On the left and on the right, sense by sense.
    entries: UInt16[Array, "words entries chains"]  # Sense by sense, and in each by feature.
    # By `frame + FRAMES * slot`: the argument's rank, the ε slot's rank, the agreement bit and the ε word.
    arguments: UInt16[Array, "arguments chains"]

    @classmethod
    def of(cls, genome: Genome) -> "Tables":
        senses, entries = _by_preference(genome)
        slots = genome.slots.reshape(len(genome.slots), 2 * SLOTS, *genome.keys.shape)
        head_rank, ranks, insertion_ranks = _ranks(genome.keys, slots)
        arguments = ranks | insertion_ranks << NIBBLE | (slots[AGREES] | slots[INSERTS] << 1) << 2 * NIBBLE

        by_frame = jnp.concatenate([slots[EXPECTS], (genome.results | head_rank << NIBBLE)[None]])
        by_frame, frames = lax.optimization_barrier((by_frame.astype(jnp.uint16), senses.astype(jnp.uint16)))
        is_used = frames < FRAMES
        found = pick_by_bits(frames[:, :, None], list(by_frame.swapaxes(0, 1)))
        found = lax.optimization_barrier(jnp.where(is_used[:, :, None], found, 0))
        sides = found[:, :, :SLOTS], found[:, :, SLOTS:-1]

        wanted = _union(sides[1].transpose(2, 1, 0, 3))
        all_want = functools.reduce(operator.and_, (wanted != 0) | ~is_used.swapaxes(0, 1))
        summary = Summary(
            live=_nibbles(is_used.astype(jnp.uint16) * LIVE),
            results=_nibbles(found[:, :, -1]),
            frames=_nibbles(frames),
            ranks=_nibbles(found[:, :, -1] >> NIBBLE),
            feature=genome.features.astype(jnp.uint16),
            wants=jnp.where(all_want, _union(wanted), 0),
        )
        entries = jnp.where(jnp.arange(len(entries))[:, None, None, None] == EMPTY, EMPTY, entries)
        tables = jnp.stack(summary, 1), sides, entries.astype(jnp.uint16), arguments.astype(jnp.uint16)
        summaries, sides, entries, arguments = lax.optimization_barrier(tables)
        words, _, chains = summaries.shape
        expects = tuple(side.reshape(words, -1, chains) for side in sides)
        return cls(summaries, expects, entries.reshape(words, -1, chains), arguments.reshape(-1, chains))


def _by_preference(
    genome: Genome,
) -> tuple[Int32[Array, "words senses chains"], Int32[Array, "words senses features chains"]]:
    """Sorts each word's senses by their frames' sizes, and then by the frames themselves."""
    sizes = sum(slot != 0 for side in genome.slots[EXPECTS].astype(jnp.int32) for slot in side)
    size = pick_by_bits(genome.senses, list(lax.optimization_barrier(sizes + 0 * genome.keys)))
    keys = jnp.where(genome.senses == NO_FRAME, 1 << 10, size * FRAMES + genome.senses)
    count = len(keys)
    keys = lax.optimization_barrier((keys * count + jnp.arange(count)[:, None, None]).astype(jnp.uint32))
    (ranks,) = places([keys])
    sources = sum(sense * (ranks[sense][:, None] == jnp.arange(count)[:, None]) for sense in range(count))
    sources = lax.optimization_barrier(jnp.asarray(sources))
    entries = jnp.where(genome.entries == INHERIT, genome.entries[:, :1], genome.entries).swapaxes(1, 2)
    senses = pick(sources, list(genome.senses[:, :, None])) + 0 * sources
    return senses, pick(sources[:, :, None], list(entries[:, :, None])) + 0 * sources[:, :, None]


def _ranks(
    head_keys: Int32[Array, "frames chains"], slots: Int32[Array, "5 6 frames chains"]
) -> tuple[Array, ...]:
    """Ranks the word, its arguments and their ε slots by key. At equal keys, they come in that order."""
    keys = jnp.concatenate([head_keys[None], slots[KEY], slots[INSERTION_KEY]])
    keys = lax.optimization_barrier(
        (keys << NIBBLE | jnp.arange(len(keys))[:, None, None]).astype(jnp.uint32)
    )
    ranks = lax.optimization_barrier(places([keys])[0].astype(jnp.int32))
    return ranks[0], ranks[1 : 1 + 2 * SLOTS], ranks[1 + 2 * SLOTS :]


def _nibbles(values: Integer[Array, "words senses chains"]) -> UInt16[Array, "words chains"]:
    return _union((values[:, sense] & 15) << NIBBLE * sense for sense in range(values.shape[1]))


def _union(sets: Array | Iterable[Array]) -> Array:
    return functools.reduce(operator.or_, sets)
