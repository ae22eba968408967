"""METLA-3 as something to optimise. A site is a word; the site EMPTY holds the classes' marks."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int16, Int32, UInt32

from metla_jax.kernels.bits import Data, look_up, rows_of
from metla_jax.models.bitext import EMPTY
from metla_jax.models.blocks import map_blocks
from metla_jax.models.metla3 import kernel, moves
from metla_jax.models.metla3.genome import CUE_BITS, CUE_MASK, MARK_BITS, Chain, Genome
from metla_jax.models.metla3.loss import sentence_errors
from metla_jax.models.metla3.pool import Pool
from metla_jax.models.rounds import Rounds
from metla_jax.search.landscape import Proposal
from metla_jax.search.noise import Noise

WEIGHT_BITS = 4
_MARK_MOVES_IN_100 = 15


class Bucket(NamedTuple):
    first_tokens: Int32[Data, "blocks"]
    words: Int32[Data, "blocks words sentences"]
    references: Int32[Data, "blocks length sentences"]
    repeats: Int16[Data, "blocks length sentences"]
    missing_prices: Int16[Data, "blocks length sentences"]


class Prior(NamedTuple):
    """The description length of each part of a grammar, in energy units."""

    phrases: Int32[Data, "phrases"]
    cues: Int32[Data, "words cues"]
    word_class: Int32[Data, ""]

    def of_sense(self, word: Array, sense: Array, is_default: Array) -> Array:
        phrase = look_up(self.phrases, sense >> CUE_BITS)
        cue = look_up(self.cues.ravel(), word << CUE_BITS | (sense & CUE_MASK).astype(jnp.int32))
        return jnp.where(is_default, phrase, jnp.where(sense == 0, 0, cue + jnp.maximum(phrase, 0)))


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Metla3:
    buckets: tuple[Bucket, ...]
    weights: Int32[Data, "cases"]  # With WEIGHT_BITS after the point.
    token_words: Int32[Data, "tokens"]  # Tokens are numbered as they lie in the blocks, padding included.
    token_cues: UInt32[Data, "tokens limbs"]
    rounds: Rounds
    round_words: Int32[Data, "rounds moved"]  # These two are padded with numbers out of range.
    round_tokens: Int32[Data, "rounds touched"]
    pool: Pool
    phrases: tuple[UInt32[Data, "phrases"], ...]
    description: Prior
    start: Genome  # With one chain.

    def initialise(self, noise: Noise) -> Chain:
        """Every chain is `start`, with its own random marks for the classes that have no word yet."""
        sides, classes, _ = self.start.marks.shape
        is_used = (self.start.classes == jnp.arange(classes)).any(0)[:, None]
        marks = jnp.where(is_used, self.start.marks, noise.below(1 << MARK_BITS, sides, classes))
        chain = self.complete(self.start)._replace(genome=self.start._replace(marks=marks))
        return jax.tree.map(
            lambda array: jnp.broadcast_to(array, (*array.shape[:-1], marks.shape[-1])), chain
        )

    def complete(self, genome: Genome) -> Chain:
        """Works out from scratch what moves keep up to date."""
        slots, words, _ = genome.senses.shape
        is_default = jnp.arange(slots)[:, None, None] == slots - 1
        senses = self.description.of_sense(jnp.arange(words)[:, None], genome.senses, is_default).sum(0)
        said = self._say(genome, jnp.arange(len(self.token_words)))
        return Chain(genome, said, senses + self.description.word_class * (genome.classes != 0))

    def propose(self, noise: Noise, chain: Chain, moving: Bool[Array, ""]) -> Proposal:
        moves_marks = noise.shared_below(100) < _MARK_MOVES_IN_100
        number = jnp.where(moves_marks | ~moving, 0, 1 + noise.shared_below(len(self.rounds.owners) - 1))
        genome, prices = self._change_words(noise, chain, self.round_words[number])
        genome = genome._replace(
            marks=jnp.where(moves_marks & moving, moves.change_mark(noise, genome.marks), genome.marks)
        )
        tokens = self.round_tokens[number]
        said = tuple(
            old.at[tokens].set(new, mode="drop")
            for old, new in zip(chain.said, self._say(genome, tokens), strict=True)
        )
        return Proposal(
            Chain(genome, said, prices), self.rounds.owners[number], self.rounds.changed[number] & moving
        )

    def errors(self, chain: Chain) -> Int32[Array, "cases chains"]:
        marks = kernel.word_marks(chain.genome)

        def score_block(first_token: Array, words: Array, *reference: Array) -> Array:
            said = [
                lax.dynamic_slice_in_dim(half, first_token, words.size).reshape(len(words), -1)
                for half in chain.said
            ]
            output = kernel.arrange(said, rows_of(marks, words).reshape(len(words), -1))
            return sentence_errors(output, *reference)

        return map_blocks(score_block, self.buckets) * self.weights[:, None] >> WEIGHT_BITS

    def prior(self, chain: Chain) -> Int32[Array, "words chains"]:
        return chain.prices

    def adopt(self, chain: Chain, proposed: Chain, accepted: Bool[Array, "words chains"]) -> Chain:
        by_token = rows_of(accepted, self.token_words)
        by_site = Chain(Genome(accepted, accepted, accepted[EMPTY]), (by_token,) * len(chain.said), accepted)
        return jax.tree.map(jnp.where, by_site, proposed, chain)

    def _say(self, genome: Genome, tokens: Array) -> tuple[Array, ...]:
        tokens = jnp.minimum(tokens, len(self.token_words) - 1)
        phrases = kernel.choose_phrases(genome.senses, self.token_words[tokens], self.token_cues[tokens].T)
        return tuple(look_up(half, phrases) for half in self.phrases)

    def _change_words(self, noise: Noise, chain: Chain, padded: Array) -> tuple[Genome, Array]:
        """One change to each of these words: to a sense, or to its class."""
        genome, count = chain.genome, len(padded)
        slots, vocabulary, chains = genome.senses.shape
        words = jnp.minimum(padded, vocabulary - 1)
        kind = moves.draw_kinds(noise, count)
        drawn = look_up(
            self.pool.senses,
            self.pool.first[words, None] + noise.below(rows_of(self.pool.sizes[:, None], words), count),
        )
        is_unit = look_up(self.phrases[-1], drawn >> CUE_BITS) >> 16 != 0
        places = lax.optimization_barrier(noise.below(slots - 1, 2, count).astype(jnp.uint32)).reshape(2, -1)
        rows = jnp.arange(slots)[:, None] * vocabulary + words
        listed = rows_of(genome.senses.reshape(-1, chains), rows).reshape(slots, -1)
        listed, *change = moves.change_senses(listed, kind.ravel(), drawn.ravel(), is_unit.ravel(), places)
        gone, come, is_default = (part.reshape(count, chains) for part in change)
        rows = jnp.where(padded < vocabulary, rows, slots * vocabulary)
        senses = (
            genome.senses.reshape(-1, chains)
            .at[rows]
            .set(lax.optimization_barrier(listed).reshape(slots, count, chains), mode="drop")
        )

        old_class = rows_of(genome.classes, words)
        any_class = moves.draw_classes(noise, count, genome.marks.shape[1])
        new_class = jnp.where(kind == moves.RECLASS, any_class, old_class)
        price = functools.partial(self.description.of_sense, words[:, None], is_default=is_default)
        rise = price(come) - price(gone)
        rise += self.description.word_class * (jnp.sign(new_class) - jnp.sign(old_class))
        new_class, rise = lax.optimization_barrier((new_class, rise))
        classes = genome.classes.at[padded].set(new_class, mode="drop")
        prices = chain.prices.at[padded].add(rise, mode="drop")
        return Genome(senses.reshape(genome.senses.shape), classes, genome.marks), prices
