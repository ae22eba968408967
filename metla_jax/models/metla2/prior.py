"""Puts a price on a METLA-2 grammar, so that the simplest wins."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int32

from metla_jax.kernels.bits import Data, set_of, total
from metla_jax.models.metla2.genome import EXPECTS, FRAMES, INHERIT, INSERTS, NO_FRAME, Genome, differences


class Prices(NamedTuple):
    """These prices of a grammar's parts are in energy units."""

    frame: Int32[Data, ""]
    slot: Int32[Data, ""]  # And as much again for its ε word.
    category: Int32[Data, ""]  # In a slot's set.
    recursion: Int32[Data, ""]
    sense: Int32[Data, ""]
    form: Int32[Data, ""]  # A translation for one feature.
    feature: Int32[Data, ""]  # Times its number, so that features which act alike become one.
    leaving_home: Int32[Data, "words"]

    def of_words(self, genome: Genome) -> Int32[Array, "words chains"]:
        is_used = genome.senses != NO_FRAME
        forms = total((genome.entries != INHERIT) & is_used[:, None], 2) - total(is_used, 1)
        leaves = jnp.where(genome.senses[0] != genome.homes, self.leaving_home[:, None], 0)
        further_senses = jnp.maximum(total(is_used, 1) - 1, 0)  # A word that is padding has none at all.
        return self.sense * further_senses + self.form * forms + self.feature * genome.features + leaves

    def of_frames(self, genome: Genome) -> Int32[Array, "frames chains"]:
        expects, inserts = genome.slots[EXPECTS], genome.slots[INSERTS]
        slots = self.slot * (1 + (inserts != 0)) + self.category * lax.population_count(expects)
        # A phrase seldom holds its own kind, but a chain of them is a cheap way to leave no fragments.
        slots += self.recursion * (expects >> genome.results & 1)
        is_used = set_of(genome.senses[:, 1:]) >> jnp.arange(FRAMES)[:, None] & 1
        return is_used * (self.frame + total(jnp.where(expects != 0, slots, 0), 2))


class Prior(NamedTuple):
    """The prior prices a genome by its size, or by its distance from an anchor."""

    prices: Prices
    anchor: Genome | None = None  # One chain. Each change then costs, and forgetting as much as learning.

    def of(self, genome: Genome) -> Int32[Array, "words chains"]:
        """Returns the price of each word, and in row 0 that of the frames."""
        words, frames = self.prices.of_words(genome), self.prices.of_frames(genome)
        if self.anchor:
            anchor = Genome(*map(jnp.asarray, self.anchor))
            new_words, new_frames = differences(genome, anchor)
            words = jnp.abs(words - self.prices.of_words(anchor)) + self.prices.slot * new_words
            old_frames = self.prices.of_frames(anchor)
            frames = jnp.abs(frames - old_frames) + self.prices.slot * (new_frames & (old_frames > 0))
        words, frames = lax.optimization_barrier((words, frames))
        return lax.optimization_barrier(
            jnp.where(jnp.arange(len(words))[:, None] == 0, total(frames, 1), words)
        )
