"""These moves change frames. Each chain makes one, at two words that are near each other in some sentence."""

import enum
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Bool, Int32

from metla_jax.kernels.bits import in_each_lane, look_up, lowest_bit, set_of
from metla_jax.models.metla2.genome import (
    AGREES,
    CATEGORIES,
    EXPECTS,
    FRAMES,
    INHERIT,
    INSERTION_KEY,
    INSERTS,
    KEY,
    KEYS,
    NO_FRAME,
    SLOTS,
    Genome,
)
from metla_jax.models.metla2.pools import Pools
from metla_jax.search.noise import Noise

Lanes = Int32[Array, "chains"]
Slots = Int32[Array, "5 2 3 chains"]


class Kind(enum.IntFlag):
    """A move is made of one or more of these changes."""

    GROW = enum.auto()  # A new slot, for the neighbour's category.
    DROP = enum.auto()
    WIDEN = enum.auto()
    NARROW = enum.auto()
    RETARGET = enum.auto()
    REORDER = enum.auto()
    MOVE_HEAD = enum.auto()
    INSERT = enum.auto()
    MOVE_INSERTION = enum.auto()
    SILENCE = enum.auto()
    AGREE = enum.auto()
    RELEASE = enum.auto()  # The neighbour stops expecting this word.
    TAKE_OVER = enum.auto()  # The new slot is one that the neighbour gives up.
    SPLIT = enum.auto()  # The change is made to a copy of the frame, which this word alone gets.
    CLEAR = enum.auto()


_SHARES = {
    Kind.GROW: 24,
    Kind.DROP: 5,
    Kind.WIDEN: 6,
    Kind.NARROW: 3,
    Kind.RETARGET: 2,
    Kind.REORDER: 9,
    Kind.MOVE_HEAD: 3,
    Kind.INSERT | Kind.MOVE_INSERTION: 8,
    Kind.MOVE_INSERTION: 2,
    Kind.SILENCE: 2,
    Kind.AGREE: 4,
    Kind.GROW | Kind.RELEASE: 4,
    Kind.GROW | Kind.TAKE_OVER: 7,
    Kind.SPLIT | Kind.GROW: 3,
    Kind.SPLIT | Kind.CLEAR | Kind.GROW: 4,
    Kind.SPLIT | Kind.DROP: 2,
    Kind.SPLIT | Kind.INSERT | Kind.MOVE_INSERTION: 1,
    Kind.SPLIT | Kind.DROP | Kind.INSERT | Kind.MOVE_INSERTION: 1,
}
_KINDS = np.repeat(np.array(list(_SHARES), np.int32), list(_SHARES.values()))


class Draw(NamedTuple):
    """A draw holds the random choices of each chain's move."""

    kind: Lanes
    word: Lanes
    sense: Lanes
    side: Lanes  # Of the word, where the neighbour is.
    frame: Lanes
    neighbour: Lanes  # Its frame.
    other: Lanes  # The frame of any word.
    insertion: Lanes
    translation: Lanes
    keys: Int32[Array, "2 chains"]

    def does(self, kind: Kind) -> Bool[Array, "chains"]:
        return self.kind & int(kind) != 0


def change_frames(noise: Noise, genome: Genome, pools: Pools) -> Genome:
    """Makes one random move on the frames of each chain."""
    draw = lax.optimization_barrier(_draw(noise, genome, pools))
    slots, near, result, key = (
        in_each_lane(genome.slots, draw.frame),
        in_each_lane(genome.slots, draw.neighbour),
        *in_each_lane(jnp.stack([genome.results, genome.keys]), draw.frame),
    )
    near_category, other_category = (
        1 << in_each_lane(genome.results, at) for at in (draw.neighbour, draw.other)
    )

    given_up = _any_slot(noise, near)
    takes_over = draw.does(Kind.TAKE_OVER) & given_up.any((0, 1))
    side = jnp.where(takes_over, given_up[1].any(0), draw.side)
    expected = near_category | jnp.where(noise.below(4) == 0, other_category, 0)
    expected = jnp.where(takes_over, (near[EXPECTS] * given_up).sum((0, 1)), expected)
    grows = draw.does(Kind.GROW) & (genome.one_sided * (2 * side - 1) >= 0)
    released = draw.does(Kind.RELEASE) & (near[EXPECTS] >> result & 1 != 0) & (side != _SIDES)
    near = jnp.where(grows & (released | given_up & takes_over), 0, near)

    slots = jnp.where(draw.does(Kind.CLEAR) | draw.does(Kind.DROP) & _any_slot(noise, slots), 0, slots)
    slots = _edited(noise, lax.optimization_barrier(slots), draw, near_category, other_category)
    slots = jnp.where(grows, _grown(noise, slots, draw, side, expected), slots)
    key = jnp.where(draw.does(Kind.MOVE_HEAD), draw.keys[0], key)
    near, slots = lax.optimization_barrier((near, slots))

    genome = genome._replace(slots=_with_frame(genome.slots, draw.neighbour, near))
    genome, frame = _split(noise, genome, draw, result)
    return genome._replace(
        keys=_with_frame(genome.keys, frame, key),
        slots=_with_frame(genome.slots, frame, slots),
    )


_SIDES, _PLACES = np.arange(2)[:, None, None], np.arange(SLOTS)[:, None]


def _draw(noise: Noise, genome: Genome, pools: Pools) -> Draw:
    word, neighbour, side = pools.near_words(noise)
    words = jnp.stack([word, neighbour, pools.any_word(noise, 1)[0]])
    senses = jnp.stack([in_each_lane(genome.senses, row) for row in words], 1)
    sense = any_sense(noise, senses)
    frames = (senses * (jnp.arange(len(senses))[:, None, None] == sense)).sum(0)
    insertion, translation = pools.translations(noise, jnp.stack([0 * word, word]))
    kind = look_up(_KINDS, noise.below(len(_KINDS)))
    # Odd keys are kept for a word order that the user has given.
    return Draw._make(
        (kind, word, sense[0], side, *frames, insertion, translation, 2 * noise.below(KEYS // 2, 2))
    )


def any_sense(noise: Noise, senses: Int32[Array, "senses words chains"]) -> Int32[Array, "words chains"]:
    """Draws, for each word, the number of one of its senses that is in use."""
    lots = noise.below(1 << 12, *senses.shape[:-1]) * len(senses) + jnp.arange(len(senses))[:, None, None]
    return lax.optimization_barrier(jnp.where(senses == NO_FRAME, 0, lots).max(0) % len(senses))


def _any_slot(noise: Noise, slots: Slots) -> Bool[Array, "2 3 chains"]:
    """Marks a random slot that is in use, if any is."""
    lots = jnp.where(slots[EXPECTS] != 0, noise.below(1 << 12, 2, SLOTS) * 8 + _SIDES * SLOTS + _PLACES, -1)
    return lax.optimization_barrier(lots == jnp.maximum(lots.max((0, 1)), 0))


def _edited(noise: Noise, slots: Slots, draw: Draw, near: Lanes, other: Lanes) -> Slots:
    """Changes what one slot holds."""
    chosen, (expects, key, inserts, insertion_key, agrees) = _any_slot(noise, slots), slots

    def where(kind: Kind, new: Array | int, old: Array) -> Array:
        return jnp.where(draw.does(kind) & chosen, new, old)

    start = noise.below(CATEGORIES)
    member = jnp.where(expects >> start != 0, lowest_bit(expects >> start) << start, lowest_bit(expects))
    expects = where(Kind.NARROW, expects ^ member, expects)
    expects = where(Kind.WIDEN, expects | jnp.where(noise.below(2) == 0, near, other), expects)
    edited = {
        EXPECTS: where(Kind.RETARGET, near, expects),
        KEY: where(Kind.REORDER, draw.keys[0], key),
        INSERTS: where(Kind.INSERT, draw.insertion, where(Kind.SILENCE, 0, inserts)),
        INSERTION_KEY: where(Kind.MOVE_INSERTION, draw.keys[1], insertion_key),
        AGREES: jnp.where(draw.does(Kind.AGREE), chosen & (agrees == 0), agrees),
    }
    return lax.optimization_barrier(jnp.where(edited[EXPECTS] != 0, jnp.stack(list(edited.values())), 0))


def _grown(noise: Noise, slots: Slots, draw: Draw, side: Lanes, expected: Lanes) -> Slots:
    """Adds a slot anywhere among those on one side. If they are then too many, the farthest goes."""
    is_used = slots[EXPECTS] != 0
    counts = jnp.cumsum(is_used, 1, jnp.int32)
    place = noise.below(jnp.minimum(jnp.where(side == 1, counts[1, -1], counts[0, -1]) + 1, SLOTS))
    agrees = (slots[AGREES] == 0).all((0, 1)) & (noise.below(2) == 0)
    inserts = jnp.where(noise.below(7) == 0, draw.insertion, 0)
    new = jnp.stack([expected, draw.keys[0], inserts, draw.keys[1], agrees])[:, None, None]
    goes_to = jnp.where(is_used, counts - (counts <= place), -1)
    new, goes_to, place = lax.optimization_barrier((new, goes_to, place))
    grown = jnp.where(place == _PLACES, new, 0)
    for old in range(SLOTS):
        grown = jnp.where(goes_to[:, old, None] == _PLACES, slots[:, :, old, None], grown)
    return jnp.where(side == _SIDES, grown, slots)


def _split(noise: Noise, genome: Genome, draw: Draw, result: Lanes) -> tuple[Genome, Lanes]:
    """Gives the word a spare frame, as a further sense or in place of one. Returns the frame to write."""
    used = set_of(genome.senses)
    spare = _lowest_absent(used)
    splits = draw.does(Kind.SPLIT) & (spare < FRAMES)
    is_used = used >> jnp.arange(FRAMES)[:, None] & 1 != 0
    category = jnp.where(
        noise.below(2) == 0, result, _lowest_absent(set_of(jnp.where(is_used, genome.results, -1)))
    )
    # Whatever expects the old category may go on expecting the word.
    heir = jnp.where(splits & (noise.below(2) == 0), 1 << category, 0)

    senses, entries = in_each_lane(genome.senses, draw.word), in_each_lane(genome.entries[:, 0], draw.word)
    numbers = jnp.arange(len(senses))[:, None]
    vacant = jnp.where(senses == NO_FRAME, numbers, -1).max(0)
    adds = (vacant >= 0) & (noise.below(3) > 0)
    said = jnp.where(noise.below(2) == 0, (entries * (numbers == draw.sense)).sum(0), draw.translation)
    at_word = splits & (jnp.arange(len(genome.homes))[:, None] == draw.word)
    chosen = at_word & (numbers == jnp.where(adds, vacant, draw.sense))[:, None]
    spare, category, heir, said, adds, chosen = lax.optimization_barrier(
        (spare, category, heir, said, adds, chosen)
    )

    fresh = jnp.where(jnp.arange(genome.entries.shape[1])[:, None, None] == 0, said, INHERIT)
    expects = genome.slots[EXPECTS]
    return genome._replace(
        senses=jnp.where(chosen, spare, genome.senses),
        entries=jnp.where((chosen & adds)[:, None], fresh, genome.entries),
        homes=jnp.where(chosen[0] & (genome.homes == draw.frame), spare, genome.homes),
        results=_with_frame(genome.results, jnp.where(splits, spare, FRAMES), category),
        slots=genome.slots.at[EXPECTS].set(jnp.where(expects >> result & 1 != 0, expects | heir, expects)),
    ), jnp.where(splits, spare, draw.frame)


def _lowest_absent(members: Lanes) -> Lanes:
    return lax.population_count(lowest_bit(~members) - 1)


def _with_frame(
    table: Int32[Array, "*parts frames chains"], frame: Lanes, new: Int32[Array, "*parts chains"]
) -> jax.Array:
    return jnp.where(jnp.arange(FRAMES)[:, None] == frame, new[..., None, :], table)
