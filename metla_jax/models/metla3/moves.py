"""METLA-3's moves. Each gives every chain its own random change."""

from itertools import accumulate

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int32, UInt32

from metla_jax.kernels.bits import fold_rows, lowest_bit
from metla_jax.models.metla3.genome import CUE_BITS, CUE_MASK, MARK_BITS
from metla_jax.search.noise import Noise

Lanes = UInt32[Array, "lanes"]
Senses = UInt32[Array, "slots lanes"]

DEFAULT, ADD, REMOVE, REPHRASE, REPLACE, REORDER, RECLASS = range(7)
_SHARES = 12, 28, 9, 6, 8, 2, 35  # Of the moves on words, in that order.


def draw_kinds(noise: Noise, words: int) -> Int32[Array, "words chains"]:
    draw = noise.below(sum(_SHARES), words)
    return lax.optimization_barrier(
        sum((draw >= limit).astype(jnp.int32) for limit in accumulate(_SHARES[:-1]))
    )


def draw_classes(noise: Noise, words: int, classes: int) -> Int32[Array, "words chains"]:
    return jnp.where(noise.uniform(words) < 0.1, 0, noise.below(classes, words))


def change_senses(
    senses: Senses,
    kind: Int32[Array, "lanes"],
    drawn: Lanes,
    is_unit: Bool[Array, "lanes"],
    slots: UInt32[Array, "2 lanes"],
) -> tuple[Senses, Lanes, Lanes, Bool[Array, "lanes"]]:
    """Edits each decision list with a sense drawn from the pool, at random conditional `slots`.

    Gives the lists, the sense that left each, the one that came, and whether that is the default. A unit of
    several words is only ever placed whole, since its cue is what makes it true.
    """
    last = len(senses) - 1
    any_slot = slots[0]
    used_slot = lax.optimization_barrier(_used_slot_from(senses, slots[1]))
    used, other = lax.optimization_barrier((_at_slot(senses, used_slot), _at_slot(senses, any_slot)))
    kind = jnp.where(is_unit & (kind == DEFAULT), ADD, kind)
    kind = jnp.where(
        (used == 0) & (kind >= REMOVE) & (kind <= REORDER), jnp.where(is_unit, ADD, DEFAULT), kind
    )

    phrase = drawn >> CUE_BITS << CUE_BITS
    come = jnp.select(
        [kind == DEFAULT, kind == REMOVE, (kind == REPHRASE) & ~is_unit, kind >= REORDER],
        [phrase, 0 * drawn, phrase | used & CUE_MASK, other],
        drawn,
    )
    slot = jnp.select(
        [kind == DEFAULT, (kind == ADD) | (kind == RECLASS)], [0 * any_slot + last, any_slot], used_slot
    )
    gone = jnp.select([kind == DEFAULT, (kind == ADD) | (kind >= REORDER)], [senses[-1], other], used)
    slot, come, gone, second = lax.optimization_barrier(
        (slot, come, gone, jnp.where(kind == REORDER, any_slot, last + 1))
    )
    number = lax.broadcasted_iota(jnp.uint32, senses.shape, 0)
    return (
        jnp.where(number == slot, come, jnp.where(number == second, used, senses)),
        gone,
        come,
        slot == last,
    )


def change_mark(noise: Noise, marks: Int32[Array, "2 classes chains"]) -> Int32[Array, "2 classes chains"]:
    """A new mark on one side of one class."""
    sides, classes, _ = marks.shape
    chosen = jnp.arange(sides * classes).reshape(sides, classes, 1) == noise.below(sides * classes)
    nudged = jnp.clip(marks + 2 * (noise.below(5) - 2), 0, (1 << MARK_BITS) - 1)
    return jnp.where(chosen, jnp.where(noise.uniform() < 0.3, nudged, noise.below(1 << MARK_BITS)), marks)


def _used_slot_from(senses: Senses, start: Lanes) -> Lanes:
    """The first conditional slot in use from `start` on, wrapping around; `start` itself if there is none."""

    def note(slot: Array, used: Array) -> Array:
        return used | (senses[slot] != 0).astype(jnp.uint32) << slot.astype(jnp.uint32)

    used = fold_rows(note, len(senses) - 1, 0 * start)
    later = used >> start << start
    return jnp.where(
        used == 0, start, lax.population_count(lowest_bit(jnp.where(later != 0, later, used)) - 1)
    )


def _at_slot(senses: Senses, slot: Lanes) -> Lanes:
    return fold_rows(
        lambda n, found: jnp.where(slot == n.astype(jnp.uint32), senses[n], found), len(senses) - 1, 0 * slot
    )
