"""Limits are what no move may change: the user's hints and fixed lines."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Bool, Int32

from metla_jax.kernels.bits import Data, pick_by_bits, set_of
from metla_jax.models.metla2.genome import EXPECTS, FRAMES, KEY, NO_FRAME, Genome, differences


class Limits(NamedTuple):
    values: Genome  # One chain.
    is_fixed: Genome  # Of booleans.
    markers: Bool[Data, "words"]  # Each of their senses must expect something.
    pins: Int32[Data, "pins 3"]  # A frame, a side and a key: some slot there must have that key.

    def allow(self, genome: Genome, as_one: Bool[Array, ""] | bool) -> Bool[Array, "words chains"]:
        """Tells whether each word is as it must be. With `as_one`, every row answers for all the genome."""
        words, frames = differences(genome, self.values, self.is_fixed)
        is_used = genome.slots[EXPECTS] != 0
        is_bare = pick_by_bits(genome.senses, list(~is_used.any((0, 1)))) & (genome.senses != NO_FRAME)
        words |= self.markers[:, None] & is_bare.any(0)
        frame, side, key = self.pins.T
        is_pinned = (jnp.where(is_used, genome.slots[KEY], -1)[side, :, frame] == key[:, None, None]).any(1)
        return ~jnp.where(as_one, words.any(0) | frames.any(0) | ~is_pinned.all(0), words)

    def binds(self, genome: Genome) -> Bool[Array, "frames chains"]:
        """Marks the frames that may not be emptied."""
        frames = jnp.arange(FRAMES)[:, None]
        of_markers = set_of(jnp.where(self.markers[:, None], genome.senses, NO_FRAME)) >> frames & 1 != 0
        return (
            of_markers
            | self.is_fixed.slots[EXPECTS, 0, 0]
            | (frames == self.pins[:, 0]).any(1, keepdims=True)
        )
