"""METLA-3 as something to optimise. A step writes only the rows that it moves, and puts refused ones back."""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int16, Int32, UInt32

from metla_jax.kernels.bits import Data, look_up, rows_of, with_rows
from metla_jax.models.bitext import EMPTY
from metla_jax.models.blocks import map_blocks
from metla_jax.models.metla3 import kernel, moves
from metla_jax.models.metla3.genome import MARK_BITS, PHRASE_MASK, Chain, Genome
from metla_jax.models.metla3.loss import sentence_errors
from metla_jax.models.metla3.pool import Pool
from metla_jax.models.metla3.schedule import Schedule, Turn
from metla_jax.search.landscape import Proposal
from metla_jax.search.noise import Noise

WEIGHT_BITS = 4


class Bucket(NamedTuple):
    first_tokens: Int32[Data, "blocks"]
    words: Int32[Data, "blocks words sentences"]
    references: Int32[Data, "blocks length sentences"]
    repeats: Int16[Data, "blocks length sentences"]
    missing_prices: Int16[Data, "blocks length sentences"]


class Prior(NamedTuple):
    """The description length of each part of a grammar, in energy units."""

    phrases: Int32[Data, "phrases"]
    cues: Int32[Data, "cues"]
    word_class: Int32[Data, ""]

    def of_senses(self, senses: UInt32[Array, "rows chains"], cues: Int32[Data, "rows"]) -> Array:
        """Only a default may earn something from its phrase, or lines would be added for the reward."""
        phrase = look_up(self.phrases, senses & PHRASE_MASK)
        cue = look_up(self.cues, jnp.asarray(cues))[:, None]
        return jnp.where(senses > PHRASE_MASK, cue + jnp.maximum(phrase, 0), phrase)


class _Change(NamedTuple):
    """The rows that a turn moves, as they were and as they are proposed."""

    turn: Turn
    old: Chain
    new: Chain


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Metla3:
    buckets: tuple[Bucket, ...]
    weights: Int32[Data, "cases"]  # With WEIGHT_BITS after the point.
    schedule: Schedule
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
        return Chain(genome, self._say(genome.senses, jnp.arange(len(self.schedule.token_cues))))

    def propose(self, noise: Noise, chain: Chain, moving: Bool[Array, ""]) -> Proposal:
        genome, turn = chain.genome, self.schedule.draw(noise, moving)
        old = Genome(rows_of(genome.senses, turn.cues), rows_of(genome.classes, turn.words), genome.marks)
        new = self._changed(noise, old, turn, words=len(genome.classes))
        price = self.description
        rise = price.of_senses(new.senses, turn.cues) - price.of_senses(old.senses, turn.cues)
        rise += price.word_class * (jnp.sign(new.classes) - jnp.sign(old.classes))

        genome = _written(genome, new, turn)
        said = self._say(genome.senses, turn.tokens)
        before = tuple(rows_of(half, turn.tokens) for half in chain.said)
        # Tying the old rows to the tables orders each read before its write, which can then be in place.
        halves, before = lax.optimization_barrier((chain.said, before))
        proposed = Chain(genome, _written_said(halves, said, turn))
        change = _Change(turn, Chain(old, before), Chain(new, said))
        return Proposal(proposed, turn.owners, turn.changed, rise, change)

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

    def prior(self, chain: Chain) -> Int32[Array, "chains"]:
        senses, classes, _ = chain.genome
        lines = self.description.of_senses(senses, jnp.arange(len(senses))).sum(0)
        return lines + self.description.word_class * (classes != 0).sum(0)

    def settle(self, proposal: Proposal, accepted: Bool[Array, "moves chains"]) -> Chain:
        turn, old, new = proposal.change
        by_token = rows_of(accepted, turn.token_owners)
        by_row = Chain(Genome(accepted, accepted, accepted[-1]), (by_token,) * len(old.said))
        kept = lax.optimization_barrier(jax.tree.map(jnp.where, by_row, new, old))
        genome, said = proposal.genome
        return Chain(_written(genome, kept.genome, turn), _written_said(said, kept.said, turn))

    def _say(self, senses: Array, tokens: Array) -> tuple[Array, ...]:
        phrases = kernel.choose_phrases(senses, rows_of(self.schedule.token_cues, tokens))
        return tuple(look_up(half, phrases) for half in self.phrases)

    def _changed(self, noise: Noise, old: Genome, turn: Turn, words: int) -> Genome:
        cues = turn.cues[:, None]
        senses = moves.change_senses(noise, old.senses, self.pool.draw(noise, turn.cues), cues < words)
        classes = moves.draw_classes(noise, len(cues), old.marks.shape[1])
        return lax.optimization_barrier(
            Genome(
                jnp.where(cues == 0, old.senses, senses),
                jnp.where(turn.words[:, None] == EMPTY, old.classes, classes),
                jnp.where(turn.changed[-1], moves.change_mark(noise, old.marks), old.marks),
            )
        )


def _written(genome: Genome, rows: Genome, turn: Turn) -> Genome:
    senses = with_rows(genome.senses, turn.cues, rows.senses)
    return Genome(senses, with_rows(genome.classes, turn.words, rows.classes), rows.marks)


def _written_said(said: tuple[Array, ...], rows: tuple[Array, ...], turn: Turn) -> tuple[Array, ...]:
    return tuple(with_rows(half, turn.tokens, new) for half, new in zip(said, rows, strict=True))
