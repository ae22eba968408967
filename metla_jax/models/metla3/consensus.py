"""The chains translate new sentences here, and vote on the answers."""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import numpy as np
from jaxtyping import Bool, Float, Int, UInt16, UInt32

from metla_jax.lexical.bitext import EMPTY, Ids, Side
from metla_jax.models.blocks import Layout
from metla_jax.models.metla3 import kernel
from metla_jax.models.metla3.cues import Holding
from metla_jax.models.metla3.genome import Genome
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.phrases import Draws
from metla_jax.models.metla3.tokens import Tokens
from metla_jax.search.devices import available_devices
from metla_jax.search.executables import compiled
from metla_jax.search.sizing import Sizes, Spread
from metla_jax.text.pieces import letters

_BUCKET_COST = 300_000  # Words of padding that take as long as compiling for one more length.
_SENTENCES_AT_ONCE = 200
_PAIR_WEIGHT = 3  # Two neighbouring words count as so many letters,
_UNSEEN_PAIR_COST = 1.2  # less this many times that if no reference has them together.
_RECALL_WEIGHT = 2.5
_OTHER_VOTES = 8

Outputs = UInt16[np.ndarray, "chains _width"]  # One sentence's. Each ends in at least one EMPTY.


class Answers(NamedTuple):
    phrases: UInt32[np.ndarray, "tokens chains"]
    outputs: list[Outputs]

    def output(self, sentence: int, chain: int) -> Ids:
        words = self.outputs[sentence][chain].tolist()
        return tuple(words[: words.index(EMPTY)])


def ask(genomes: Genome, inventory: Inventory, tokens: Tokens, holding: Holding) -> Answers:
    """Has every chain translate every sentence."""
    chains, sentences = genomes.classes.shape[1], len(tokens.lengths)
    words = np.append(tokens.words, EMPTY).astype(np.int32)
    cues = holding.only(cues_in_use(genomes, inventory)).by_token(len(tokens))
    translate, devices = jax.jit(kernel.translate), available_devices()[:1]
    packed, genomes = jax.device_put((inventory.phrases.packed(), genomes), devices[0])
    sizes = Sizes.of(Spread.of(chains))
    layout = Layout.of(tokens.lengths.tolist(), sizes.block, _BUCKET_COST, sizes.row)
    phrases = np.zeros((len(tokens) + 1, chains), np.uint32)
    outputs: dict[int, Outputs] = {}
    for bucket, numbers in zip(tokens.numbers_in(layout), layout.buckets, strict=True):
        program = compiled(translate, (genomes, packed, words[bucket[0]], cues[bucket[0]]), devices)
        for at, block in zip(bucket, numbers.reshape(len(numbers), -1).tolist(), strict=True):
            phrases[at], output = jax.device_get(program(genomes, packed, words[at], cues[at]))
            outputs.update(zip(block, _in_order(output).reshape(len(block), chains, -1), strict=True))
    return Answers(phrases[:-1], [outputs[number] for number in range(sentences)])


def cues_in_use(genomes: Genome, inventory: Inventory) -> Bool[np.ndarray, "cues"]:
    return np.asarray(genomes.senses).any(1) | inventory.cues.is_default


def _in_order(output: kernel.Output) -> UInt16[np.ndarray, "rows lanes width"]:
    words = np.zeros((*output.length.shape, int(output.length.max()) + 1), np.uint16)
    for offset, targets in enumerate(output.targets):
        rows, _, lanes = said = np.nonzero((targets != EMPTY) & (output.starts != kernel.SILENT))
        words[rows, lanes, output.starts[said] + offset] = targets[said]
    return words


def most_central(outputs: Sequence[Outputs], target: Side) -> Int[np.ndarray, "sentences"]:
    """Finds for each sentence the chain whose output has the best F-score against the rest.

    This is minimum Bayes risk, over words and pairs of words, with a leaning to pairs that references have.
    """
    sizes = np.array([len(letters(word)) for word in target.vocabulary])
    attested = np.unique(_pairs(np.concatenate([(*words, EMPTY) for words in target.sentences])))
    batches = (outputs[at : at + _SENTENCES_AT_ONCE] for at in range(0, len(outputs), _SENTENCES_AT_ONCE))
    return np.concatenate([_scores(batch, sizes, attested).argmax(1) for batch in batches])


def _scores(
    outputs: Sequence[Outputs], sizes: Int[np.ndarray, "words"], attested: Int[np.ndarray, "pairs"]
) -> Float[np.ndarray, "sentences chains"]:
    chains = len(outputs[0])
    words = np.concatenate([rows[np.arange(rows.shape[1]) <= rows.argmin(1)[:, None]] for rows in outputs])
    words, is_end = words.astype(np.int64), words == EMPTY
    owners, pairs = np.cumsum(is_end) - is_end, _pairs(words)
    is_unseen = attested[np.minimum(np.searchsorted(attested, pairs), len(attested) - 1)] != pairs
    worth = sizes[words] * _support(words, owners, chains) + _PAIR_WEIGHT * (
        _support(pairs, owners, chains) - _UNSEEN_PAIR_COST * is_unseen
    )
    shared, lengths = (
        np.bincount(owners, w).reshape(-1, chains) for w in (worth, sizes[words] + _PAIR_WEIGHT)
    )
    return shared / (_RECALL_WEIGHT * lengths.mean(1, keepdims=True) + lengths)


def _pairs(words: Int[np.ndarray, "items"]) -> Int[np.ndarray, "items"]:
    """Numbers each word with the one before it. The EMPTY that ends a sentence also starts the next."""
    return np.roll(words, 1) << 16 | words


def _support(
    items: Int[np.ndarray, "items"], owners: Int[np.ndarray, "items"], chains: int
) -> Float[np.ndarray, "items"]:
    """Returns the share of a sentence's outputs that have each item; 0 where an output repeats itself."""
    keys = (owners // chains << 32 | items) * chains + owners % chains
    order = np.argsort(keys)
    is_first = np.diff(keys[order], prepend=-1) != 0
    kinds = np.cumsum(np.diff(keys[order] // chains, prepend=-1) != 0)
    support = np.zeros(len(items))
    support[order] = np.bincount(kinds, is_first)[kinds] * is_first / chains
    return support


def votes_as_draws(
    phrases: UInt32[np.ndarray, "tokens chains"],
    central: Int[np.ndarray, "tokens"],
    usual: Int[np.ndarray, "tokens"],
) -> Draws:
    """Returns each token's phrase in its sentence's central chain, and then in a few others.

    Its word's `usual` phrase comes last, for a token that every chain translates along with the next.
    """
    voters = min(_OTHER_VOTES, phrases.shape[1])
    chains = (central[:, None] + np.arange(voters)) % phrases.shape[1]
    drawn = np.column_stack([np.take_along_axis(phrases, chains, 1), usual]).astype(np.int32)
    weights = np.array([voters**2, *[1] * (voters - 1), 1e-6], np.float32)
    return Draws(drawn, np.broadcast_to(weights, drawn.shape))
