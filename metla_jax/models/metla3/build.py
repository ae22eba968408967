"""From sentences and prices to the arrays of a METLA-3 landscape."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Bool, Float, Int, Int32

from metla_jax.corpus.pieces import letters
from metla_jax.corpus.tokens import is_mark
from metla_jax.kernels.bits import Data
from metla_jax.models.bitext import EMPTY, Ids, Side
from metla_jax.models.blocks import NO_WORD, Layout
from metla_jax.models.metla3.cues import CUES, KINDS, Holding, Tokens, split_key
from metla_jax.models.metla3.genome import CUE_BITS, Genome
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.landscape import WEIGHT_BITS, Bucket, Metla3, Prior
from metla_jax.models.metla3.phrases import Draws
from metla_jax.models.metla3.pool import make_pool
from metla_jax.models.rounds import make_rounds
from metla_jax.rules.metla3.grammar import ANYWHERE
from metla_jax.search.landscape import ENERGY_UNIT

_ROUNDS = 256
FULL_WEIGHT = 1 << WEIGHT_BITS
_MISSING_COST, _LENGTH_COST = 0.4, 0.3  # For a missing word of usual length, and for each such length more.
_CUE_COSTS = {1: 1.0, 2: 1.5, ANYWHERE: 2.0}  # By distance: a far word is more often a coincidence.
BUCKET_COST = 0.25  # Another bucket must save this share of all the words in padding.


class Examples(NamedTuple):
    """The sentences that a search is scored on."""

    tokens: Tokens
    holding: Holding
    references: Sequence[Ids]
    weights: Int[np.ndarray, "sentences"]  # FULL_WEIGHT for a training pair.
    draws: Draws


@dataclass(frozen=True)
class Costs:
    """The description length, in missing words."""

    sense: float
    word_class: float
    unit: float  # More for each further word that a sense covers.
    group: float  # More for a condition on a group.


def with_cues(inventory: Inventory, sentences: Sequence[Ids]) -> tuple[Tokens, Holding]:
    tokens = Tokens(sentences)
    return tokens, inventory.cues.holding(tokens)


def training_examples(inventory: Inventory, weight: int = FULL_WEIGHT) -> Examples:
    bitext = inventory.bitext
    weights = np.full(len(bitext), weight)
    return Examples(
        *with_cues(inventory, bitext.source.sentences), bitext.target.sentences, weights, inventory.draws
    )


def blank_genome(inventory: Inventory, senses: int, classes: int) -> Genome:
    """One chain that translates word for word, by the word links."""
    listed = np.zeros((senses, len(inventory.bitext.source.vocabulary), 1), np.uint32)
    listed[-1, :, 0] = inventory.usual_phrases() << CUE_BITS
    return Genome(
        jnp.asarray(listed), jnp.zeros(listed.shape[1:], jnp.int32), jnp.zeros((2, classes, 1), jnp.int32)
    )


def make_landscape(
    inventory: Inventory,
    examples: Examples,
    costs: Costs,
    start: Genome,
    block_size: int,
    random: np.random.Generator,
) -> Metla3:
    tokens, vocabulary = examples.tokens, inventory.bitext.source.vocabulary
    layout = Layout.of(tokens.lengths.tolist(), block_size, int(len(tokens) * BUCKET_COST))
    token_numbers = np.concatenate([block.ravel() for block in tokens.numbers_in(layout)])
    token_words = np.append(tokens.words, EMPTY)[token_numbers].astype(np.int32)
    rounds = make_rounds(
        Side(vocabulary, tuple(tokens.sentences)), layout.cases, _ROUNDS, max(16, len(vocabulary) // 6)
    )
    moved = rounds.changed & (np.arange(len(vocabulary)) != EMPTY)
    pool = make_pool(inventory, tokens, examples.holding, examples.draws, random)
    return Metla3(
        buckets=_buckets(inventory, examples, layout),
        weights=np.append(examples.weights, 0).astype(np.int32)[layout.cases],
        token_words=token_words,
        token_cues=examples.holding.limbs(len(tokens) + 1).T[token_numbers],
        rounds=rounds,
        round_words=_true_places(moved),
        round_tokens=_true_places(moved[:, token_words]),
        pool=pool._replace(senses=_rounded_up(pool.senses)),
        phrases=tuple(map(_rounded_up, inventory.phrases.packed())),
        description=Prior(
            _rounded_up(_price(inventory.phrases.costs + costs.unit * inventory.phrases.covers)),
            _price(_cue_costs(inventory, costs)),
            _price(costs.word_class),
        ),
        start=start,
    )


def missing_prices(target: Side) -> Int32[np.ndarray, "words"]:
    sizes = np.array([0 if is_mark(letters(word)) else len(letters(word)) for word in target.vocabulary])
    relative = sizes / max(sizes[np.concatenate(target.sentences)].mean(), 1)
    return _price(np.clip(_MISSING_COST + _LENGTH_COST * (relative - 1), 0, 3))


def _buckets(inventory: Inventory, examples: Examples, layout: Layout) -> tuple[Bucket, ...]:
    missing = missing_prices(inventory.bitext.target)
    words = layout.pad(examples.tokens.sentences, EMPTY)
    starts = np.cumsum([0, *(bucket.size for bucket in words)])
    return tuple(
        map(
            Bucket,
            [
                (start + np.arange(len(bucket)) * bucket[0].size).astype(np.int32)
                for start, bucket in zip(starts, words, strict=False)
            ],
            words,
            layout.pad(examples.references, NO_WORD),
            layout.pad([_earlier_copies(reference) for reference in examples.references], 0, np.int16),
            layout.pad([missing[list(reference)] for reference in examples.references], 0, np.int16),
        )
    )


def _earlier_copies(words: Ids) -> list[int]:
    return [words[:at].count(word) for at, word in enumerate(words)]


def _cue_costs(inventory: Inventory, costs: Costs) -> Float[np.ndarray, "words cues"]:
    by_kind = [
        costs.sense * _CUE_COSTS[max(len(offsets), abs(offsets[0]))] + costs.group * names_group
        for offsets, names_group in KINDS
    ]
    words, kinds, _, _ = split_key(inventory.cues.keys)
    table = np.full((len(inventory.cues.first), CUES), costs.sense)
    table[words, inventory.cues.number(inventory.cues.keys)] = np.array(by_kind)[kinds]
    return table


def _true_places(masks: Bool[np.ndarray, "rounds places"]) -> Int32[np.ndarray, "rounds most"]:
    """Padded with the number of places."""
    most = -(-max(masks.sum(1).max(), 1) // 64) * 64
    listed = np.full((len(masks), most), masks.shape[1], np.int32)
    for row, mask in zip(listed, masks, strict=True):
        row[: mask.sum()] = np.flatnonzero(mask)
    return listed


def _rounded_up(table: Data) -> np.ndarray:
    """Padded to a power of two, so that the compilation cache serves other seeds too."""
    return np.pad(table, (0, (1 << len(table).bit_length()) - len(table)))


def _price(cost: float | Sequence[float] | np.ndarray) -> np.ndarray:
    return np.asarray(np.round(np.asarray(cost) * ENERGY_UNIT), np.int32)
