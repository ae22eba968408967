"""This kernel parses from the bottom up, for every chain at once.

A word keeps all its senses open. Each has a nibble of the word's *state* for one side: a bit for each slot
that it has filled, and a bit that it loses when the word takes a phrase that it does not expect.
"""

import functools
import operator
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int32, UInt16, UInt32

from metla_jax.kernels.bits import WORD_BITS, field, fold_rows, records_of, row_at
from metla_jax.lexical.bitext import EMPTY
from metla_jax.models.metla2.genome import SLOTS
from metla_jax.models.metla2.tables import LIVE, NIBBLE, Summary, Tables

_ONES = 0x1111  # The lowest bit of each nibble.
_LIVE, _FILLED = LIVE * _ONES, (LIVE - 1) * _ONES
_STACK_LIMB = WORD_BITS // NIBBLE
_NO_HEIGHT = (1 << 8) - 1

Lanes = UInt16[Array, "sentences chains"]
ByWord = UInt16[Array, "words sentences chains"]


class Parse(NamedTuple):
    """A parse gives each word's live senses, its filled slots on each side, and the reach of its phrase."""

    live: ByWord
    filled: tuple[ByWord, ByWord]
    reach: tuple[ByWord, ByWord]  # How many words the phrase of each word has on its left and on its right.


def parse(tables: Tables, words: Int32[Array, "words sentences"], summary: Summary, passes: int) -> Parse:
    """Lets the free words take their arguments, on the left and on the right in alternate passes."""
    live = _picked_by_markers(summary)
    filled, reach = [0 * live, 0 * live], [0 * live, 0 * live]
    is_free = jnp.broadcast_to((words != EMPTY)[..., None], live.shape)
    for number in range(passes):
        side = number % 2
        states = lax.optimization_barrier(jnp.where(is_free, live | filled[side], 0))
        states, pushes = _sweep(tables.expects[side], words, summary.results, states, side)
        new_reach, is_taken = _phrases(pushes, reach[side], side)
        new, old = (states & _LIVE, states & _FILLED, new_reach), (live, filled[side], reach[side])
        live, filled[side], reach[side] = jax.tree.map(functools.partial(jnp.where, is_free), new, old)
        is_free &= ~is_taken
    return lax.optimization_barrier(Parse(live, (filled[0], filled[1]), (reach[0], reach[1])))


def of_first_sense(
    live: UInt16[Array, "..."], nibbles: UInt16[Array, "..."], senses: int
) -> UInt16[Array, "..."]:
    """Picks the nibble of each word's first live sense."""
    chosen = nibbles >> NIBBLE * (senses - 1)
    for sense in reversed(range(senses - 1)):
        chosen = jnp.where(live & LIVE << NIBBLE * sense != 0, nibbles >> NIBBLE * sense, chosen)
    return field(chosen, 0, NIBBLE)


def _picked_by_markers(summary: Summary) -> ByWord:
    """Keeps live only the senses that the word before wants, if there are any."""
    wanted = lax.optimization_barrier(jnp.pad(summary.wants[:-1], [(1, 0), (0, 0), (0, 0)]))
    bits = (field(wanted, field(summary.results, at, NIBBLE), 1) << at + SLOTS for at in range(0, 16, NIBBLE))
    picked = functools.reduce(operator.or_, bits) & summary.live
    return lax.optimization_barrier(jnp.where(picked != 0, picked, summary.live))


def _sweep(
    expects: UInt16[Array, "vocabulary slots chains"],
    words: Int32[Array, "words sentences"],
    results: ByWord,
    states: ByWord,
    side: int,
) -> tuple[ByWord, ByWord]:
    """Each word with a state pops phrases off a stack and pushes its own. The stack is a nibble for each."""
    senses, length = expects.shape[1] // SLOTS, len(words)

    def visit(step: Array, carry: tuple) -> tuple:
        stack, top, earlier, states, pushes = carry
        at = length - 1 - step if side else step
        old, categories = lax.optimization_barrier((row_at(states, at), row_at(results, at)))
        new = lax.optimization_barrier(_take(records_of(expects, row_at(words, at)), old, top))
        taken = _count(new, senses) - _count(old, senses)
        # From the top: the stack's new height, how many phrases go, and the category that comes, from 1.
        height = (earlier >> 8) + 1 - taken
        push = height << 8 | taken << NIBBLE | of_first_sense(new, categories, senses) + 1
        push = lax.optimization_barrier(jnp.where(old != 0, push, earlier & 0xFF00))
        stack = lax.optimization_barrier(_pushed(stack, push.astype(jnp.uint32)))
        states, pushes = (
            lax.dynamic_update_index_in_dim(*pair, at, 0, allow_negative_indices=False)
            for pair in ((states, new), (pushes, push))
        )
        return stack, stack[0].astype(jnp.uint16), push, states, pushes

    none = jnp.zeros_like(states[0])
    empty = (none.astype(jnp.uint32),) * max(1, -(-(length - 1) // _STACK_LIMB))
    return lax.fori_loop(0, length, visit, (empty, none, none, states, 0 * states))[-2:]


def _take(expects: UInt16[Array, "sentences slots chains"], state: Lanes, top: Lanes) -> Lanes:
    """Returns the state after taking as many of the top phrases as some live sense expects."""
    filled, live = state & _FILLED, state & _LIVE
    passed = filled | filled >> 1 & 3 * _ONES | filled >> 2 & _ONES
    vacant = live - (live >> SLOTS) & ~passed
    for depth in range(SLOTS):
        category = 1 << field(top, NIBBLE * depth, NIBBLE) >> 1
        matches = (
            jnp.where(expects[:, slot] & category != 0, jnp.uint16(1 << slot + slot // SLOTS), 0)
            for slot in range(expects.shape[1])
        )
        # With its top bit set no nibble borrows, so one subtraction finds the lowest bit of each.
        guarded = functools.reduce(operator.or_, matches) & vacant | _LIVE
        up_to_lowest = guarded ^ guarded - _ONES
        survivors = ~up_to_lowest & _LIVE
        chosen = guarded & up_to_lowest & _FILLED
        state = jnp.where(survivors != 0, (state | chosen) & _FILLED | survivors, state)
        vacant &= ~up_to_lowest
    return state


def _count(state: Lanes, senses: int) -> Lanes:
    """Counts the phrases taken, which are as many in every live sense."""
    filled = of_first_sense(state, state & _FILLED, senses)
    return filled - (filled >> 1) - (filled >> 2)


def _pushed(stack: tuple[Array, ...], push: UInt32[Array, "sentences chains"]) -> tuple[Array, ...]:
    category, popped = field(push, 0, NIBBLE), field(push, NIBBLE, NIBBLE) * NIBBLE
    deeper = (*stack[1:], 0 * push)
    rest = [limb >> popped | below << WORD_BITS - popped for limb, below in zip(stack, deeper, strict=True)]
    carried = category, *(limb >> WORD_BITS - NIBBLE for limb in rest)
    return tuple(
        jnp.where(category != 0, limb << NIBBLE | low, limb) for limb, low in zip(rest, carried, strict=False)
    )


def _phrases(
    pushes: ByWord, reach: ByWord, side: int
) -> tuple[ByWord, Bool[Array, "words sentences chains"]]:
    """Returns each free word's reach after a pass, and whether it was taken.

    Its phrase begins with that of the last word to push at its height without popping. It is taken if a later
    word pushes no higher.
    """
    position = lax.broadcasted_iota(jnp.uint16, pushes.shape, 0)
    position = len(pushes) - 1 - position if side else position  # In the order of the pass.
    heights = jnp.where(field(pushes, 0, NIBBLE) != 0, pushes >> 8, _NO_HEIGHT)
    openings = jnp.where(field(pushes, NIBBLE, NIBBLE) == 0, heights, _NO_HEIGHT)
    heights, openings, starts = lax.optimization_barrier((heights, openings, position - reach))

    def visit(step: Array, found: Array) -> Array:
        other = len(pushes) - 1 - step if side else step
        opens = jnp.where(openings[other] == heights, starts[other], found)
        closes = jnp.where(heights[other] <= heights, found | 1 << 8, found)
        return jnp.where(step.astype(jnp.uint16) <= position, opens, closes)

    found = lax.optimization_barrier(fold_rows(visit, len(pushes), 0 * pushes))
    return position - field(found, 0, 8), found >> 8 != 0
