"""What a population of chains says, and what it agrees on."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import jax
import numpy as np
from jaxtyping import Int

from metla_jax.corpus.pieces import letters
from metla_jax.models.bitext import EMPTY, Ids, Side
from metla_jax.models.blocks import Layout
from metla_jax.models.metla3 import kernel
from metla_jax.models.metla3.cues import Holding, Tokens
from metla_jax.models.metla3.genome import Genome
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.phrases import Draws
from metla_jax.search.devices import compiler_options

_BLOCK_TOKENS = 4096
_BUCKET_COST = 300_000  # Words of padding that take as long as compiling for one more length.
_PAIR_WEIGHT = 3  # Two neighbouring words count as so many letters,
_UNSEEN_PAIR_COST = 0.6  # less this share if no reference has them together.
_RECALL_WEIGHT = 2.5


class Answers(NamedTuple):
    phrases: Int[np.ndarray, "tokens chains"]
    outputs: list[list[Ids]]  # For each sentence and each chain.


def ask(genomes: Genome, inventory: Inventory, tokens: Tokens, holding: Holding) -> Answers:
    """Every chain's translation of every sentence."""
    chains, sentences = genomes.classes.shape[1], len(tokens.lengths)
    words, cues = np.append(tokens.words, EMPTY).astype(np.int32), holding.limbs(len(tokens) + 1)
    translate = jax.jit(kernel.translate, compiler_options=compiler_options())
    packed, genomes = jax.device_put((inventory.phrases.packed(), genomes))
    layout = Layout.of(tokens.lengths.tolist(), _BLOCK_TOKENS, _BUCKET_COST)
    phrases = np.zeros((len(tokens) + 1, chains), np.int64)
    outputs: dict[int, list[Ids]] = {}
    for bucket, numbers in zip(tokens.numbers_in(layout), layout.buckets, strict=True):
        for at, block in zip(bucket, numbers.tolist(), strict=True):
            phrases[at], output = jax.device_get(translate(genomes, packed, words[at], cues[:, at]))
            said = _in_order(output)
            outputs.update({number: said[n * chains : (n + 1) * chains] for n, number in enumerate(block)})
    return Answers(phrases[:-1], [outputs[number] for number in range(sentences)])


def _in_order(output: kernel.Output) -> list[Ids]:
    items, lanes = np.nonzero(output.targets)
    words = np.zeros((len(output.length), int(output.length.max()) + 1), np.uint16)
    words[lanes, output.places[items, lanes]] = output.targets[items, lanes]
    return [tuple(row[:length]) for row, length in zip(words.tolist(), output.length.tolist(), strict=True)]


def most_central(outputs: Sequence[Sequence[Ids]], target: Side) -> tuple[list[Ids], int]:
    """For each sentence, the output with the best F-score against the rest; and the chain chosen most.

    This is minimum Bayes risk, over words and pairs of words, with a leaning to pairs that references have.
    """
    sizes = [len(letters(word)) for word in target.vocabulary]
    attested = {pair for words in target.sentences for pair in _pairs(words)}

    def choose(options: Sequence[Ids]) -> Ids:
        votes = Counter(options)
        parts = {words: (set(words), _pairs(words)) for words in votes}
        support: Counter[object] = Counter()
        for words, count in votes.items():
            support.update(dict.fromkeys(chain(*parts[words]), count))
        lengths = {
            key: sum(sizes[word] for word in words) + _PAIR_WEIGHT * len(pairs)
            for key, (words, pairs) in parts.items()
        }
        usual_length = sum(lengths[words] * count for words, count in votes.items()) / len(options)

        def score(option: Ids) -> float:
            words, pairs = parts[option]
            shared = sum(support[word] * sizes[word] for word in words) + _PAIR_WEIGHT * sum(
                support[pair] for pair in pairs
            )
            penalty = _PAIR_WEIGHT * _UNSEEN_PAIR_COST * len(pairs - attested)
            return (shared / len(options) - penalty) / (_RECALL_WEIGHT * usual_length + lengths[option])

        return max(votes, key=score)

    chosen = [choose(options) for options in outputs]
    wins = np.sum(
        [[option == best for option in options] for options, best in zip(outputs, chosen, strict=True)], 0
    )
    return chosen, int(wins.argmax())


def _pairs(words: Ids) -> set[tuple[int, int]]:
    return set(pairwise((EMPTY, *words, EMPTY)))


def votes_as_draws(phrases: Int[np.ndarray, "tokens chains"]) -> Draws:
    """Each token's different phrases, weighted by the share of the chains that chose them."""
    ranked = np.sort(phrases, axis=1)
    chains = ranked.shape[1]
    is_first = np.diff(ranked, axis=1, prepend=-1) != 0
    weights = np.zeros(ranked.shape, np.float32)
    weights[is_first] = np.diff(np.flatnonzero(is_first), append=is_first.size) / chains
    return Draws(ranked, weights)
