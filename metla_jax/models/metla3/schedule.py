"""What moves in a step: words that share no sentence, and of each its class or one layer of its cues."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Bool, Int, Int32

from metla_jax.kernels.bits import Data, look_up, rounded_up
from metla_jax.models.bitext import EMPTY, Side
from metla_jax.models.blocks import Layout
from metla_jax.models.metla3.cues import Cues, Holding
from metla_jax.models.metla3.tokens import Tokens
from metla_jax.models.rounds import make_rounds
from metla_jax.search.noise import Noise

_ROUNDS = 128
_CLASS_TURNS, _DEFAULT_TURNS = 8, 3  # For each turn that another layer has.
_MARK_STEPS_IN_100 = 9
_FREQUENCY_POWER = 0.2


class Turn(NamedTuple):
    """A move has the number of the first sentence that it touches. One more, the last, changes a mark.

    Random numbers go by that number, so they do not depend on how the sentences lie in the blocks.
    """

    cues: Int32[Array, "moves"]  # 0 where a move changes no sense.
    words: Int32[Array, "moves"]  # EMPTY where it changes no class.
    changed: Bool[Array, "moves"]
    owners: Int32[Array, "cases"]
    tokens: Int32[Array, "touched"]
    token_owners: Int32[Array, "touched"]


class Schedule(NamedTuple):
    """Tokens are numbered as they lie in the blocks, padding included. One more pads the rounds."""

    token_cues: Int32[Data, "tokens layers"]  # Layer 0 is the default, whose number is the word's.
    token_sentences: Int32[Data, "tokens"]
    rounds: Int32[Data, "rounds touched"]  # Tokens. Round 0 has none.
    depths: Int32[Data, "words"]  # The layers that each word has.
    first_sentences: Int32[Data, "cues"]
    case_sentences: Int32[Data, "cases"]
    sentences: Int32[Data, "moves"]  # 0, 1, 2 and so on.

    def draw(self, noise: Noise, moving: Bool[Array, ""]) -> Turn:
        """The same in every chain, so that each gather reads whole rows."""
        moves_marks = noise.shared_below(100) < _MARK_STEPS_IN_100
        tokens = self.rounds[
            jnp.where(moves_marks | ~moving, 0, 1 + noise.shared_below(len(self.rounds) - 1))
        ]
        depth, shared_turns = self.token_cues.shape[1], _CLASS_TURNS + _DEFAULT_TURNS - 1
        turns = lax.optimization_barrier(
            noise.shared_below(jnp.add(self.depths, shared_turns), len(self.depths))
        )
        turn = look_up(turns, look_up(self.token_cues.ravel(), tokens * depth))
        cue = look_up(self.token_cues.ravel(), tokens * depth + jnp.maximum(turn - shared_turns, 0))
        token_sentences = look_up(self.token_sentences, tokens)
        # A word may stand twice in a sentence, and its cue hold at only one of the two.
        codes = (
            jnp.zeros_like(self.sentences)
            .at[token_sentences]
            .max(lax.optimization_barrier(cue << 1 | (turn < _CLASS_TURNS)), mode="promise_in_bounds")
        )
        cue, moves_class = codes >> 1, codes & 1 == 1
        owners = look_up(self.first_sentences, cue)
        leads = owners == self.sentences
        return lax.optimization_barrier(
            Turn(
                cues=jnp.where(leads & ~moves_class, cue, 0),
                words=jnp.where(leads & moves_class, cue, EMPTY),
                changed=jnp.where(self.sentences == len(self.sentences) - 1, moves_marks & moving, leads),
                owners=look_up(owners, jnp.asarray(self.case_sentences)),
                tokens=tokens,
                token_owners=look_up(owners, token_sentences),
            )
        )


def make_schedule(
    source: Side,
    cues: Cues,
    tokens: Tokens,
    holding: Holding,
    layers: Int[np.ndarray, "cues"],
    layout: Layout,
) -> Schedule:
    """`holding` has only the cues that have a layer."""
    numbers = np.concatenate([*(bucket.ravel() for bucket in tokens.numbers_in(layout)), [len(tokens)]])
    token_cues = np.zeros((len(tokens) + 1, layers.max() + 1), np.int32)
    token_cues[holding.tokens, layers[holding.cues]] = holding.cues
    sentences = len(tokens.lengths)
    token_sentences = np.append(tokens.owners, sentences).astype(np.int32)
    first_sentences = np.full(len(cues), sentences, np.int32)
    np.minimum.at(first_sentences, holding.cues, token_sentences[holding.tokens])
    depths = np.ones(len(source.vocabulary), np.int32)
    np.maximum.at(depths, cues.words, (layers + 1).astype(np.int32))

    side = Side(source.vocabulary, tuple(tokens.sentences))
    moved = make_rounds(side, _ROUNDS, _FREQUENCY_POWER)
    moved[:, EMPTY] = False
    words = token_cues[numbers, 0]
    listed = [np.flatnonzero(row[words]) for row in moved]
    rounds = np.full((len(listed), len(rounded_up(max(listed, key=len)))), len(numbers) - 1, np.int32)
    for row, members in zip(rounds, listed, strict=True):
        row[: len(members)] = members
    return Schedule(
        token_cues[numbers],
        token_sentences[numbers],
        rounds,
        depths,
        first_sentences,
        layout.cases.astype(np.int32),
        np.arange(sentences + 1, dtype=np.int32),
    )
