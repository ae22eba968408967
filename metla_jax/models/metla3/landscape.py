"""The search sees METLA-3 as this landscape. A step writes only the rows it moves, and undoes refusals."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int32, UInt32

from metla_jax.kernels.bits import Data, look_up, rows_of, to_lanes, with_rows
from metla_jax.lexical.bitext import EMPTY
from metla_jax.models.blocks import map_blocks
from metla_jax.models.metla3 import kernel, moves
from metla_jax.models.metla3.genome import MARK_BITS, PHRASE_MASK, Genome
from metla_jax.models.metla3.loss import References, sentence_errors
from metla_jax.models.metla3.pool import Pool
from metla_jax.models.metla3.turns import Turn, Turns
from metla_jax.search.landscape import Chain, Proposal
from metla_jax.search.noise import Noise

WEIGHT_BITS = 4
_FORGOTTEN_WORDS, _FORGOTTEN_CLASSES = 0.15, 0.1


class Bucket(NamedTuple):
    """A bucket holds the blocks of sentences that are padded to one length, and their references."""

    first_tokens: Int32[Data, "blocks"]
    words: Int32[Data, "blocks rows words sentences"]
    references: References


class Prior(NamedTuple):
    """The prior gives the description length of each part of a grammar, in energy units."""

    phrases: Int32[Data, "phrases"]
    cues: Int32[Data, "cues"]
    word_class: Int32[Data, ""]

    def of_senses(self, senses: UInt32[Array, "rows chains"], cues: Int32[Data, "rows"]) -> Array:
        """Prices each sense. Only a default may earn from its phrase, or lines would be added for that."""
        phrase = look_up(self.phrases, senses & PHRASE_MASK)
        cue = look_up(self.cues, jnp.asarray(cues))[:, None]
        return jnp.where(senses > PHRASE_MASK, cue + jnp.maximum(phrase, 0), phrase)


class Limits(NamedTuple):
    """Limits keep the classes and marks that the user has settled."""

    classes: Int32[Data, "words 2"]  # The lowest and the highest class that each word may have.
    is_fixed: Bool[Data, "2 classes 1"]  # Marks.

    def undoing(self, new: Genome, old: Genome, words: Int32[Array, "rows"]) -> Genome:
        """Puts back the classes and marks from `old` that `new` may not have. Both have only these words."""
        bounds = rows_of(self.classes, words)
        is_allowed = (bounds[:, :1] <= new.classes) & (new.classes <= bounds[:, 1:])
        classes = jnp.where(is_allowed, new.classes, old.classes)
        return Genome(new.senses, classes, jnp.where(self.is_fixed, old.marks, new.marks))


class _Change(NamedTuple):
    """A change holds the rows that a turn moves, as they were and as they are proposed."""

    turn: Turn
    old: Chain
    new: Chain


class Metla3(NamedTuple):
    """This `Landscape` scores and moves METLA-3 genomes on one set of examples."""

    buckets: tuple[Bucket, ...]
    weights: Int32[Data, "cases"]  # With WEIGHT_BITS after the point.
    # Tokens are numbered as they lie in the blocks, padding included. One more pads the turns.
    token_cues: Int32[Data, "tokens layers"]
    turns: Turns
    pool: Pool
    phrases: tuple[UInt32[Data, "phrases"], ...]
    description: Prior
    start: Genome  # With one chain.
    cue_words: Int32[Data, "cues"]
    limits: Limits | None

    @property
    def cases(self) -> int:
        return len(self.weights)

    def initialise(self, noise: Noise) -> Genome:
        """Every chain is `start`, with its own random marks for the classes that have no word yet."""
        sides, classes, _ = self.start.marks.shape
        is_used = (self.start.classes == jnp.arange(classes)).any(0)[:, None]
        is_used = is_used | self.limits.is_fixed if self.limits else is_used
        marks = jnp.where(is_used, self.start.marks, noise.below(1 << MARK_BITS, sides, classes))
        start = self.start._replace(marks=marks)
        return jax.tree.map(
            lambda array: jnp.broadcast_to(array, (*array.shape[:-1], marks.shape[-1])), start
        )

    def complete(self, genome: Genome) -> Chain:
        """The cache is each token's phrase, as `Phrases.packed` has it."""
        return Chain(genome, self._say(genome.senses, jnp.asarray(self.token_cues)))

    def propose(self, noise: Noise, chain: Chain, moving: Bool[Array, ""]) -> Proposal:
        genome, turn = chain.genome, self.turns.draw(noise, moving)
        old = Genome(rows_of(genome.senses, turn.cues), rows_of(genome.classes, turn.words), genome.marks)
        new = self._changed(noise, old, turn, words=len(genome.classes))
        new = self.limits.undoing(new, old, turn.words) if self.limits else new
        price = self.description
        rises = (
            price.of_senses(new.senses, turn.cues) - price.of_senses(old.senses, turn.cues),
            price.word_class * (jnp.sign(new.classes) - jnp.sign(old.classes)),
            jnp.zeros_like(new.classes[:1]),
        )

        genome = _written(genome, new, turn)
        said = self._say(genome.senses, rows_of(self.token_cues, turn.tokens))
        before = tuple(rows_of(half, turn.tokens) for half in chain.cache)
        # Tying the old rows to the tables orders each read before its write, which can then be in place.
        halves, before = lax.optimization_barrier((chain.cache, before))
        proposed = Chain(genome, _written_said(halves, said, turn))
        rise = jnp.concatenate(lax.optimization_barrier(rises))
        sites = jnp.concatenate([turn.cues, len(genome.senses) + jnp.append(turn.words, EMPTY)])
        change = _Change(turn, Chain(old, before), Chain(new, said))
        return Proposal(proposed, turn.owners, turn.changed, rise, change, sites)

    def errors(self, chain: Chain) -> Int32[Array, "cases chains"]:
        marks = kernel.word_marks(chain.genome)
        chains = marks.shape[1]

        def score_block(first_token: Array, words: Array, references: References) -> Array:
            said = [lax.dynamic_slice_in_dim(half, first_token, words.size) for half in chain.cache]
            said = [half.reshape(*words.shape[:2], -1) for half in lax.optimization_barrier(said)]
            output = jax.vmap(kernel.arrange)(said, kernel.boundaries(marks, words))
            repeated = References(*(to_lanes(array, chains) for array in references))
            return jax.vmap(sentence_errors)(output, repeated).reshape(-1, chains)

        return map_blocks(score_block, self.buckets) * self.weights[:, None] >> WEIGHT_BITS

    def prior(self, genome: Genome) -> Int32[Array, "chains"]:
        lines = self.description.of_senses(genome.senses, jnp.arange(len(genome.senses))).sum(0)
        return lines + self.description.word_class * (genome.classes != 0).sum(0)

    def settle(self, proposal: Proposal, accepted: Bool[Array, "moves chains"]) -> Chain:
        turn, old, new = proposal.change
        by_token = rows_of(accepted, turn.token_owners)
        by_move = Genome(accepted[: len(turn.cues)], accepted[len(turn.cues) : -1], accepted[-1])
        by_row = Chain(by_move, (by_token,) * len(old.cache))
        kept = lax.optimization_barrier(jax.tree.map(jnp.where, by_row, new, old))
        genome, said = proposal.chain
        return Chain(_written(genome, kept.genome, turn), _written_said(said, kept.cache, turn))

    def cross(self, noise: Noise, mother: Genome, father: Genome) -> Genome:
        """A word comes with its class and all its senses, and a class with both its marks."""
        return self._mixed(noise, mother, father, 0.5, 0.5)

    def forget(self, noise: Noise, genome: Genome) -> Genome:
        return self._mixed(noise, genome, self.initialise(noise), _FORGOTTEN_WORDS, _FORGOTTEN_CLASSES)

    def _mixed(self, noise: Noise, one: Genome, other: Genome, of_words: float, of_classes: float) -> Genome:
        words, classes = (
            noise.uniform(len(one.classes)) < of_words,
            noise.uniform(one.marks.shape[1]) < of_classes,
        )
        return jax.tree.map(jnp.where, Genome(rows_of(words, self.cue_words), words, classes), other, one)

    def _say(self, senses: Array, token_cues: Array) -> tuple[Array, ...]:
        phrases = kernel.choose_phrases(senses, token_cues)
        return tuple(look_up(half, phrases) for half in self.phrases)

    def _changed(self, noise: Noise, old: Genome, turn: Turn, words: int) -> Genome:
        cues = turn.cues[:, None]
        senses = moves.change_senses(noise, old.senses, self.pool.draw(noise, turn.cues), cues < words)
        classes = moves.draw_classes(noise, len(turn.words), old.marks.shape[1])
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
