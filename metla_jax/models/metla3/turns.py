"""A step moves senses and word classes that share no sentence, or else one mark."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Bool, Int, Int32, Integer
from scipy import sparse

from metla_jax.kernels.bits import Data, rows_of
from metla_jax.models.metla3.cues import Holding
from metla_jax.models.metla3.tokens import Tokens
from metla_jax.models.packing import Flat, pack, ranks_within
from metla_jax.search.noise import Noise

MARK_STEPS_IN_100 = 9
_CLASS_COPIES, _DEFAULT_COPIES = 8, 3  # For each time that another cue moves.
_MOST_CELLS, _MOST_TURNS = 1 << 23, (320, 2048)  # Each turn has a cell for every sentence.


class Turn(NamedTuple):
    """A turn's moves are numbered in this order: senses, classes, and last the mark.

    Random numbers go by that number, so they do not depend on how the sentences lie in the blocks.
    """

    cues: Int32[Array, "senses"]
    words: Int32[Array, "classes"]
    owners: Int32[Array, "cases"]
    tokens: Int32[Array, "touched"]  # Where the cues hold.
    token_owners: Int32[Array, "touched"]
    changed: Bool[Array, "moves"]


class Turns(NamedTuple):
    """Each turn is a row of each table. Turn 0 has only the mark. Cue 0 and word 0 pad, and never change."""

    cues: Integer[Data, "turns senses"]
    words: Integer[Data, "turns classes"]
    owners: Integer[Data, "turns cases"]
    tokens: Integer[Data, "turns touched"]
    token_owners: Integer[Data, "turns touched"]

    def draw(self, noise: Noise, moving: Bool[Array, ""]) -> Turn:
        """Draws a turn, the same in every chain, so that each gather reads full rows."""
        moves_mark = noise.shared_below(100) < MARK_STEPS_IN_100
        number = jnp.where(moves_mark | ~moving, 0, 1 + noise.shared_below(len(self.cues) - 1))
        cues, words, owners, tokens, token_owners = (
            rows_of(table, number).astype(jnp.int32) for table in self
        )
        changed = jnp.concatenate([cues != 0, words != 0, (moves_mark & moving)[None]])
        return lax.optimization_barrier(Turn(cues, words, owners, tokens, token_owners, changed))


def make_turns(
    tokens: Tokens,
    holding: Holding,
    words: int,
    numbers: Int[np.ndarray, "places"],
    cases: Int[np.ndarray, "cases"],
) -> Turns:
    """Packs the moves into turns. `numbers` and `cases` name the token and the sentence in each place."""
    sentences = len(tokens.lengths)
    cue_tokens = sparse.csr_array((np.ones(len(holding.cues), bool), holding))
    cue_sentences = sparse.csr_array((cue_tokens.data, (holding.cues, tokens.owners[holding.tokens])))
    # A word's class touches what its default touches, and the defaults are the first cues.
    touched = sparse.vstack([cue_sentences, cue_sentences[:words]], "csr")
    cues = cue_sentences.shape[0]
    copies = np.repeat([_DEFAULT_COPIES, 1, _CLASS_COPIES], [words, cues - words, words])
    turns, moves = pack(touched, copies, int(np.clip(_MOST_CELLS // sentences, *_MOST_TURNS)))

    order = np.lexsort((moves, turns))
    turns, moves = turns[order] + 1, moves[order]
    count, is_sense = int(turns[-1]) + 1, moves < cues
    cue_rows = _rows(turns[is_sense], moves[is_sense], count, 0)
    word_rows = _rows(turns[~is_sense], moves[~is_sense] - cues, count, 0)
    slots = np.zeros_like(moves)
    slots[is_sense] = ranks_within(turns[is_sense])
    slots[~is_sense] = cue_rows.shape[1] + ranks_within(turns[~is_sense])
    mark = cue_rows.shape[1] + word_rows.shape[1]

    owners = np.full((count, sentences + 1), mark, np.min_scalar_type(mark))
    copy, sentence = touched[moves].nonzero()
    owners[turns[copy], sentence] = slots[copy]
    places = np.zeros(len(tokens) + 1, np.int32)
    places[numbers] = np.arange(len(numbers))
    copy, token = cue_tokens[moves[is_sense]].nonzero()
    token_turns = turns[is_sense][copy]
    return Turns(
        cue_rows,
        word_rows,
        owners[:, cases],
        _rows(token_turns, places[token], count, len(numbers) - 1),
        _rows(token_turns, slots[is_sense][copy], count, mark),
    )


def _rows(turns: Flat, values: Flat, count: int, filler: int) -> Integer[np.ndarray, "turns most"]:
    """Puts the values in a row for each of the sorted `turns`. Tables are large, so the type is narrow."""
    ranks = ranks_within(turns)
    dtype = np.min_scalar_type(max(filler, values.max(initial=0)))
    rows = np.full((count, ranks.max(initial=0) + 1), filler, dtype)
    rows[turns, ranks] = values
    return rows
