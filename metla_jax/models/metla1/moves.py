"""METLA-1 has five kinds of move (Juola 1995, figure 4). Each changes every chain in its own random way."""

import jax.numpy as jnp
from jaxtyping import Array, Bool, Int32

from metla_jax.kernels.bits import lowest_bit
from metla_jax.models.metla1.genome import INHERIT, Genome
from metla_jax.search.noise import Noise


def change_entry(
    noise: Noise, genome: Genome, where: Bool[Array, "words chains"], drawn: Int32[Array, "words chains"]
) -> Genome:
    """Gives each chosen word its drawn translation in one dictionary, or takes an exception away."""
    dictionaries, words, _ = genome.entries.shape
    dictionary = jnp.where(noise.uniform(words) < 0.3, 0, noise.below(dictionaries, words))
    target = jnp.where((dictionary > 0) & (noise.uniform(words) < 0.3), INHERIT, drawn)
    return genome._replace(
        entries=jnp.where(where & _one_hot(dictionary, dictionaries), target, genome.entries)
    )


def change_marker(noise: Noise, genome: Genome, where: Bool[Array, "words chains"]) -> Genome:
    """Puts each chosen word into one marker set, or takes it out of one."""
    cuts, words, _ = genome.markers.shape
    rule = noise.below(len(genome.dictionary), words).astype(jnp.uint32)
    # Most sets lack the word, so a blind flip would seldom be a removal.
    member = lowest_bit(genome.markers >> rule) << rule
    flip = jnp.where((member != 0) & (noise.uniform(words) < 0.3), member, jnp.uint32(1) << rule)
    chosen = where & _one_hot(noise.below(cuts, words), cuts)
    return genome._replace(markers=jnp.where(chosen, genome.markers ^ flip, genome.markers))


def change_dictionary(noise: Noise, genome: Genome, where: Bool[Array, "rules chains"]) -> Genome:
    """Gives the chosen rule a random dictionary."""
    return genome._replace(dictionary=jnp.where(where, noise.below(len(genome.entries)), genome.dictionary))


def change_child(noise: Noise, genome: Genome, where: Bool[Array, "rules chains"]) -> Genome:
    """Has one part of the chosen rule parsed by a random rule."""
    parts, rules, _ = genome.children.shape
    chosen = where & _one_hot(noise.below(parts, 1), parts)
    return genome._replace(children=jnp.where(chosen, noise.below(rules), genome.children))


def swap_parts(noise: Noise, genome: Genome, where: Bool[Array, "rules chains"]) -> Genome:
    """Two parts of the chosen rule trade places in the translation."""
    ranks = genome.ranks
    one = noise.below(len(ranks))
    other = (one + 1 + noise.below(len(ranks) - 1)) % len(ranks)
    swapped = jnp.where(ranks == one, other, jnp.where(ranks == other, one, ranks))
    return genome._replace(ranks=jnp.where(where, swapped, ranks))


def _one_hot(index: Int32[Array, "rows chains"], count: int) -> Bool[Array, "count rows chains"]:
    return jnp.arange(count)[:, None, None] == index
