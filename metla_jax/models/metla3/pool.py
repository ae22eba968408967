"""The senses that a move may propose. Each is a phrase drawn for one token, and a cue that holds there."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Array, Float, Int, Int32, UInt32

from metla_jax.models.metla3.cues import Holding, Tokens
from metla_jax.models.metla3.genome import CUE_BITS, NEVER
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.phrases import Draws

_PER_TOKEN = 8  # Of each of the two kinds.
_LIKELY = 0.08


class Pool(NamedTuple):
    """Grouped by word. A sense is listed the more often, the more it promises."""

    first: Int32[Array | np.ndarray, "words"]
    sizes: Int32[Array | np.ndarray, "words"]
    senses: UInt32[Array | np.ndarray, "senses"]


def make_pool(
    inventory: Inventory, tokens: Tokens, holding: Holding, draws: Draws, random: np.random.Generator
) -> Pool:
    covers, unit_cues = inventory.phrases.covers, inventory.unit_cues()
    wanted = _PER_TOKEN * np.bincount(tokens.words, minlength=len(inventory.bitext.source.vocabulary))
    parts = []
    for senses in _blind(tokens, holding, draws, random), _informed(inventory, tokens, holding, draws):
        is_unit = covers[senses.phrases] > 0
        senses = senses._replace(cues=np.where(is_unit, unit_cues[senses.phrases], senses.cues))
        words = tokens.words[senses.tokens]
        chosen = _sample_by_word(words, senses.weights * ~(is_unit & (senses.cues == NEVER)), wanted)
        parts.append((words[chosen], senses.codes[chosen]))
    owners, codes = map(np.concatenate, zip(*parts, strict=True))
    sizes = np.bincount(owners, minlength=len(wanted)).astype(np.int32)
    return Pool(
        np.cumsum(sizes, dtype=np.int32) - sizes,
        sizes,
        codes[np.argsort(owners, kind="stable")].astype(np.uint32),
    )


class _Senses(NamedTuple):
    tokens: np.ndarray
    phrases: np.ndarray
    cues: np.ndarray
    weights: np.ndarray

    @property
    def codes(self) -> np.ndarray:
        return self.phrases << CUE_BITS | self.cues


def _blind(tokens: Tokens, holding: Holding, draws: Draws, random: np.random.Generator) -> _Senses:
    """Any draw, with any cue that holds, and only a mild taste for the likely draws."""
    counts = np.bincount(holding.tokens, minlength=len(tokens))
    at, draw = np.nonzero(draws.weights)
    chosen = (np.cumsum(counts) - counts)[at] + (random.random(len(at)) * counts[at]).astype(int)
    cues = np.where(counts[at] > 0, np.append(holding.cues, NEVER)[chosen], NEVER)
    return _Senses(at, draws.phrases[at, draw], cues, draws.weights[at, draw] ** 0.3)


def _informed(inventory: Inventory, tokens: Tokens, holding: Holding, draws: Draws) -> _Senses:
    """Each likely draw with each cue that holds, by how often and how surely the cue foretells the phrase."""
    row, draw = np.nonzero((draws.weights > _LIKELY)[holding.tokens])
    at = holding.tokens[row]
    senses = _Senses(at, draws.phrases[at, draw], holding.cues[row], draws.weights[at, draw])
    _, number = np.unique(senses.codes, return_inverse=True)
    support = np.bincount(number, senses.weights)[number]
    word_cues = tokens.words[holding.tokens] << CUE_BITS | holding.cues
    precision = support / (np.bincount(word_cues)[word_cues[row]] + 0.5)
    is_usual = inventory.usual_phrases()[tokens.words[at]] == senses.phrases  # It needs no cue.
    is_unit = inventory.phrases.covers[senses.phrases] > 0  # It is listed here once for every cue.
    damping = np.select([is_usual, is_unit], [0.1, 0.3], 1.0)
    return senses._replace(weights=senses.weights * precision**2 * np.sqrt(support) * damping)


def _sample_by_word(
    words: Int[np.ndarray, "options"], weights: Float[np.ndarray, "options"], wanted: Int[np.ndarray, "words"]
) -> Int[np.ndarray, "chosen"]:
    """So many options for each word, at even steps through its weights."""
    order = np.flatnonzero(weights > 0)
    order = order[np.argsort(words[order], kind="stable")]
    totals = np.bincount(words, weights, len(wanted))
    wanted = wanted * (totals > 0)
    owner = np.repeat(np.arange(len(wanted)), wanted)
    step = np.arange(len(owner)) - (np.cumsum(wanted) - wanted)[owner]
    marks = (np.cumsum(totals > 0) - 1)[owner] + (step + 0.5) / wanted[owner]
    return order[np.searchsorted(np.cumsum(weights[order] / totals[words[order]]), marks)]
