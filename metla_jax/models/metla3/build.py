"""Builds the arrays of a METLA-3 landscape from sentences and prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Int, Int32

from metla_jax.kernels.bits import rounded_up
from metla_jax.lexical.bitext import EMPTY, Ids, Side, earlier_copies
from metla_jax.models.blocks import NO_WORD, Layout
from metla_jax.models.metla3.cues import KINDS, Holding, Kind
from metla_jax.models.metla3.genome import Genome
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.landscape import WEIGHT_BITS, Bucket, Limits, Metla3, Prior
from metla_jax.models.metla3.loss import REPEAT_BITS, References
from metla_jax.models.metla3.phrases import Draws
from metla_jax.models.metla3.pool import make_pool
from metla_jax.models.metla3.tokens import Tokens
from metla_jax.models.metla3.turns import make_turns
from metla_jax.rules.metla3.grammar import ANYWHERE
from metla_jax.search.landscape import as_energy
from metla_jax.search.sizing import Footprint, Sizes
from metla_jax.text.pieces import letters
from metla_jax.text.tokens import is_mark

FULL_WEIGHT = 1 << WEIGHT_BITS
_MISSING_COST, _LENGTH_COST = 0.4, 0.3  # For a missing word of usual length, and for each such length more.
_CUE_COSTS = {0: 0.0, 1: 1.0, 2: 1.5, ANYWHERE: 2.0}  # By distance: a far word is more often a coincidence.
_LONG_REFERENCE = 1.15  # Times the usual ratio of the two lengths.
_TOKEN_WEIGHT = 4  # A token has about so many times the temporaries that it has in METLA-1.
_LEAST_SAVING = 0.3  # Another bucket must save this share of all the words in padding.


class Examples(NamedTuple):
    """A search is scored on these sentences."""

    tokens: Tokens
    holding: Holding
    references: Sequence[Ids]
    weights: Int[np.ndarray, "sentences"]  # FULL_WEIGHT for a training pair.
    draws: Draws


@dataclass(frozen=True)
class Costs:
    """These costs make up the description length, and are counted in missing words."""

    sense: float
    word_class: float
    unit: float  # More for each further word that a sense covers.
    group: float  # More for a condition on a group.
    piece: float = 0.0  # More for each target piece after the first.


def with_cues(inventory: Inventory, sentences: Sequence[Ids]) -> tuple[Tokens, Holding]:
    """Returns the sentences' tokens, and the cues that hold at each."""
    tokens = Tokens(sentences)
    return tokens, inventory.cues.holding(tokens)


def training_examples(inventory: Inventory, weight: int = FULL_WEIGHT) -> Examples:
    bitext = inventory.bitext
    weights = np.full(len(bitext), weight)
    return Examples(
        *with_cues(inventory, bitext.source.sentences), bitext.target.sentences, weights, inventory.draws
    )


def blank_genome(inventory: Inventory, classes: int) -> Genome:
    """Returns one chain that translates word for word, by the word links."""
    usual = inventory.usual_phrases().astype(np.uint32)
    senses = np.pad(usual, (0, len(inventory.cues) - len(usual)))[:, None]
    arrays: list[Any] = [senses, np.zeros((len(usual), 1), np.int32), np.zeros((2, classes, 1), np.int32)]
    return Genome(*arrays)  # On the host, so that nothing is compiled for it.


def make_landscape(
    inventory: Inventory,
    examples: Examples,
    costs: Costs,
    start: Genome,
    sizes: Sizes,
    limits: Limits | None = None,
) -> Metla3:
    tokens, cues, phrases, holding = examples.tokens, inventory.cues, inventory.phrases, examples.holding
    layout = layout_of(examples, sizes)
    numbers = np.concatenate([*(bucket.ravel() for bucket in tokens.numbers_in(layout)), [len(tokens)]])
    further_pieces = (phrases.targets[:, 1:] != EMPTY).sum(1)
    is_in_use = np.bincount(holding.cues, minlength=len(cues)) > 0
    return Metla3(
        buckets=_buckets(inventory, examples, layout),
        weights=np.append(examples.weights, 0).astype(np.int32)[layout.cases],
        token_cues=holding.by_token(len(tokens))[numbers],
        turns=make_turns(tokens, holding, len(start.classes), numbers, layout.cases),
        pool=make_pool(inventory, holding, examples.draws),
        phrases=tuple(map(rounded_up, phrases.packed())),
        description=Prior(
            rounded_up(as_energy(phrases.costs + costs.unit * phrases.covers + costs.piece * further_pieces)),
            as_energy([_cue_cost(kind, costs) for kind in KINDS])[cues.kinds],
            as_energy(costs.word_class),
        ),
        start=start._replace(senses=start.senses * is_in_use[:, None]),
        cue_words=cues.words.astype(np.int32),
        limits=limits,
    )


def footprint(start: Genome, tokens: Tokens) -> Footprint:
    """Estimates the memory and the work that one chain needs."""
    genome = sum(array.nbytes for array in start)
    sentences, longest = len(tokens.lengths), int(tokens.lengths.max())
    return Footprint(
        genome, 6 * genome + 80 * len(tokens) + 160 * sentences, _TOKEN_WEIGHT * sentences * longest
    )


def layout_of(examples: Examples, sizes: Sizes) -> Layout:
    """Lays out the examples in blocks.

    A sentence with a long reference lies among longer ones, or it would widen all that are as long as it is.
    """
    lengths, wanted = examples.tokens.lengths, np.array([len(words) for words in examples.references])
    widths = np.maximum(
        lengths, np.ceil(wanted * lengths.sum() / (_LONG_REFERENCE * wanted.sum())).astype(int)
    )
    bucket_cost = max(sizes.bucket_cost, int(lengths.sum() * _LEAST_SAVING))
    return Layout.of(widths.tolist(), max(1, sizes.block // _TOKEN_WEIGHT), bucket_cost, sizes.row)


def missing_prices(target: Side) -> Int32[np.ndarray, "words"]:
    """Returns the energy that it costs to leave out each target word, which grows with its length."""
    sizes = np.array([0 if is_mark(letters(word)) else len(letters(word)) for word in target.vocabulary])
    relative = sizes / max(sizes[np.concatenate(target.sentences)].mean(), 1)
    return as_energy(np.clip(_MISSING_COST + _LENGTH_COST * (relative - 1), 0, 3))


def _buckets(inventory: Inventory, examples: Examples, layout: Layout) -> tuple[Bucket, ...]:
    words, references = layout.pad(examples.tokens.sentences, EMPTY), Tokens(examples.references)
    copies = np.array(
        [count for reference in examples.references for count in earlier_copies(reference)], np.int32
    )
    stakes = missing_prices(inventory.bitext.target)[references.words] << REPEAT_BITS
    stakes |= np.minimum(copies, (1 << REPEAT_BITS) - 1)
    starts = np.cumsum([0, *(bucket.size for bucket in words)])
    lengths = np.append(references.lengths, 0).astype(np.uint16)
    first_tokens = (
        start + np.arange(len(bucket)) * bucket[0].size for start, bucket in zip(starts, words, strict=False)
    )
    padded = map(
        References,
        layout.pad_flat(references.words, references.lengths, NO_WORD, np.uint16),
        layout.pad_flat(stakes, references.lengths, 0, np.uint16),
        [lengths[places] for places in layout.buckets],
    )
    return tuple(map(Bucket, (first.astype(np.int32) for first in first_tokens), words, padded))


def _cue_cost(kind: Kind, costs: Costs) -> float:
    distance = max([len(kind.offsets), *map(abs, kind.offsets)])
    return costs.sense * _CUE_COSTS[distance] + costs.group * kind.names_group
