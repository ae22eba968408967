"""Each of METLA-3's moves changes every chain in its own random way."""

import jax.numpy as jnp
from jaxtyping import Array, Bool, Int32, UInt32

from metla_jax.models.metla3.genome import MARK_BITS, PHRASE_BITS, PHRASE_MASK, RANKS
from metla_jax.search.noise import Noise

Senses = UInt32[Array, "moves chains"]

_REMOVE, _REPHRASE = 0.6, 0.25  # Of the moves on a cue in use. The rest give it another rank.


def change_senses(noise: Noise, senses: Senses, drawn: Senses, is_default: Bool[Array, "moves 1"]) -> Senses:
    """Puts a drawn phrase at a default or a vacant cue. Any other sense is removed, rephrased or reranked."""
    rank = (1 + noise.below(RANKS - 1, len(senses))).astype(jnp.uint32) << PHRASE_BITS
    phrase, kind = senses & PHRASE_MASK, noise.uniform(len(senses))
    changed = jnp.where(
        kind < _REMOVE, 0, jnp.where(kind < _REMOVE + _REPHRASE, senses ^ phrase | drawn, rank | phrase)
    )
    return jnp.where(is_default, drawn, jnp.where(senses == 0, rank | drawn, changed))


def draw_classes(noise: Noise, words: int, classes: int) -> Int32[Array, "words chains"]:
    """Draws a class for each word, with an extra chance of class 0."""
    return jnp.where(noise.uniform(words) < 0.1, 0, noise.below(classes, words))


def change_mark(noise: Noise, marks: Int32[Array, "2 classes chains"]) -> Int32[Array, "2 classes chains"]:
    """Puts a new mark on one side of one class."""
    sides, classes, _ = marks.shape
    chosen = jnp.arange(sides * classes).reshape(sides, classes, 1) == noise.below(sides * classes)
    nudged = jnp.clip(marks + 2 * (noise.below(5) - 2), 0, (1 << MARK_BITS) - 1)
    return jnp.where(chosen, jnp.where(noise.uniform() < 0.3, nudged, noise.below(1 << MARK_BITS)), marks)
