"""This kernel finds each output word and its place from a METLA-2 parse, for every chain at once.

No tree is built: a word's head is the word with the smallest phrase around it. Each word has two items, its
translation and the ε slot of the argument that it heads, so a phrase's size does not depend on what it says.
"""

import functools
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int32, UInt16

from metla_jax.kernels.bits import field, fold_rows, pick_by_bits, records_of
from metla_jax.kernels.distance import Items
from metla_jax.models.metla2.genome import FRAMES, SLOTS
from metla_jax.models.metla2.parser import Parse, of_first_sense, parse
from metla_jax.models.metla2.tables import NIBBLE, Summary, Tables

_POSITION_BITS = 6
NO_HEAD = (1 << _POSITION_BITS) - 1  # Also the most words in a sentence.
_PLACE_BITS = _POSITION_BITS + 1

ByWord = UInt16[Array, "words chains"]


class Output(NamedTuple):
    items: tuple[Items, Items]
    heads: UInt16[Array, "*sentences words chains"]  # NO_HEAD for the head of a fragment, and for padding.


def translate(tables: Tables, words: Int32[Array, "sentences words"], passes: int) -> Output:
    """Translates sentences that are padded with EMPTY. Items that say nothing come out as EMPTY."""
    summaries = records_of(tables.summaries, words.T)
    summary = Summary(*lax.optimization_barrier([summaries[:, :, at] for at in range(len(Summary._fields))]))
    parsed = parse(tables, words.T, summary, passes)
    senses = tables.expects[0].shape[1] // SLOTS
    # With the sentence as the outer axis, all that one sentence needs stays in the first-level cache.
    transfer = jax.vmap(functools.partial(_transfer, tables.arguments, senses), (1, 1, 0))
    return transfer(parsed, summary, records_of(tables.entries, words))


def _transfer(
    arguments: UInt16[Array, "arguments chains"],
    senses: int,
    parsed: Parse,
    summary: Summary,
    entries: UInt16[Array, "words entries chains"],
) -> Output:
    of_sense = functools.partial(of_first_sense, parsed.live, senses=senses)
    first, extent = lax.optimization_barrier(
        (_positions(parsed.live) - parsed.reach[0], jnp.add(*parsed.reach))
    )
    heads = _heads(first, extent)
    frames = (
        of_sense(summary.frames)
        | (of_sense(parsed.filled[0]) | of_sense(parsed.filled[1]) << SLOTS) << NIBBLE
    )
    found = pick_by_bits(_slots(heads, lax.optimization_barrier(frames)), list(arguments))
    roles = lax.optimization_barrier(jnp.where(heads == NO_HEAD, 0, found))

    phrase, insertion, word = _offsets(heads, roles, of_sense(summary.ranks), extent)
    # Summed over the phrases around a word: its phrase's start, and how many do not hand their feature up.
    steps = jnp.where(heads == NO_HEAD, 2 * first, phrase) | (field(roles, 2 * NIBBLE, 1) ^ 1) << _PLACE_BITS
    sums = _sum_over_phrases(lax.optimization_barrier(steps), first, extent)
    start = field(sums, 0, _PLACE_BITS)

    features = entries.shape[1] // senses
    entry = of_sense(jnp.full_like(heads, 0x3210)) * features + _features(
        sums, summary.feature, first, extent
    )
    said = pick_by_bits(lax.optimization_barrier(entry), list(entries.swapaxes(0, 1)))
    items = Items(said, start + word), Items(roles >> 2 * NIBBLE + 1, start - phrase + insertion)
    return lax.optimization_barrier(Output(items, heads))


def _positions(like: ByWord) -> ByWord:
    return lax.broadcasted_iota(jnp.uint16, like.shape, 0)


def _is_within(position: Array, first: Array, extent: Array) -> Array:
    """Tests a range with one comparison, since a position before the first wraps around."""
    return position - first <= extent


def _heads(first: ByWord, extent: ByWord) -> ByWord:
    position = _positions(first)
    keys = lax.optimization_barrier(extent << _POSITION_BITS | position)

    def nearer(other: Array, smallest: Array) -> Array:
        is_around = _is_within(position, first[other], extent[other]) & (keys[other] != keys)
        return jnp.where(is_around, jnp.minimum(smallest, keys[other]), smallest)

    return lax.optimization_barrier(field(fold_rows(nearer, len(keys), ~(0 * keys)), 0, _POSITION_BITS))


def _slots(heads: ByWord, frames: ByWord) -> ByWord:
    """Finds each word's row of `Tables.arguments`. `frames` has its frame, and above it its filled slots."""
    position = _positions(heads)
    is_right = heads < position
    low, gap = jnp.minimum(heads, position) + 1, jnp.where(is_right, position - heads, heads - position) - 1

    def visit(other: Array, seen: Array) -> Array:
        """Takes the head's frame, and counts above it the head's arguments that lie between the two."""
        at = other.astype(jnp.uint16)
        is_nearer = (heads[other] == heads) & (at - low < gap)
        return jnp.where(heads == at, seen + frames[other], jnp.where(is_nearer, seen + (1 << 12), seen))

    seen = fold_rows(visit, len(heads), 0 * heads)
    filled = field(jnp.where(is_right, seen >> SLOTS, seen), NIBBLE, SLOTS)
    for nearer in range(SLOTS - 1):
        filled = jnp.where(seen >> 12 > nearer, filled & filled - 1, filled)
    slot = (filled & -filled) >> 1
    return lax.optimization_barrier(field(seen, 0, NIBBLE) + FRAMES * jnp.where(is_right, slot + SLOTS, slot))


def _offsets(heads: ByWord, roles: ByWord, ranks: ByWord, extent: ByWord) -> tuple[ByWord, ...]:
    """Finds where a word's phrase and ε slot start in its head's phrase, and the word in its phrase."""
    phrases, insertions = (heads << NIBBLE | field(roles, at, NIBBLE) for at in (0, NIBBLE))
    *keys, widths = lax.optimization_barrier(
        (phrases, insertions, _positions(heads) << NIBBLE | ranks, 2 * extent + 1)
    )

    def offset(item_key: ByWord, others: list[tuple[ByWord, Array | None]]) -> ByWord:
        rank = field(item_key, 0, NIBBLE)

        def add(other: Array, total: Array) -> Array:
            for key, width in others:
                is_before = key[other] - (item_key - rank) < rank  # In the same phrase, with a lower rank.
                total = jnp.where(is_before, total + (1 if width is None else width[other]), total)
            return total

        return lax.optimization_barrier(fold_rows(add, len(item_key), 0 * item_key))

    items = list(zip(keys, (widths, None, None), strict=True))
    return offset(keys[0], items), offset(keys[1], items), offset(keys[2], items[:2])


def _sum_over_phrases(values: ByWord, first: ByWord, extent: ByWord) -> ByWord:
    def add(other: Array, total: Array) -> Array:
        return jnp.where(
            _is_within(_positions(first), first[other], extent[other]), total + values[other], total
        )

    return lax.optimization_barrier(fold_rows(add, len(values), 0 * values))


def _features(sums: ByWord, features: ByWord, first: ByWord, extent: ByWord) -> ByWord:
    """Finds the feature of the deepest word in each phrase from which every step up agrees."""
    breaks, keys = lax.optimization_barrier((sums >> _PLACE_BITS, extent << NIBBLE | features))

    def deeper(other: Array, smallest: Array) -> Array:
        reaches = _is_within(other.astype(jnp.uint16), first, extent) & (breaks[other] == breaks)
        return jnp.where(reaches, jnp.minimum(smallest, keys[other]), smallest)

    return field(fold_rows(deeper, len(keys), keys), 0, NIBBLE)
