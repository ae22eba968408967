"""Draws the phrases that a word may become from the references of its sentences, and prices them."""

import functools
from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int, Int32, UInt32

from metla_jax.lexical.bitext import EMPTY, Bitext, Ids
from metla_jax.lexical.links.hmm import Alignment
from metla_jax.models.metla3.tokens import Tokens

LONGEST_PHRASE, LENGTH_BITS = 3, 2
_DRAWS = (10, 2, 1)  # At each token: for the word alone, with the next word, and with the next two.
_SENTENCES_AT_ONCE = 200
# The chances that a reference word belongs to a word that it is not linked to.
_ANY_CHANCE, _UNCLAIMED_CHANCE = 0.03, 0.15
_COST_PER_NAT, _REWARD_PER_WORD, _CHANCE_WORD_COST = 0.35, 0.6, 1.0


class Phrases(NamedTuple):
    """Each phrase has its source words, target words and cost. Phrase 0 says nothing and costs nothing."""

    # The word, and those after it that it covers; padded with EMPTY.
    sources: Int32[np.ndarray, "phrases unit"]
    targets: Int32[np.ndarray, "phrases longest"]
    costs: Float[np.ndarray, "phrases"]

    @property
    def covers(self) -> Int[np.ndarray, "phrases"]:
        """Counts the further source words that each phrase translates."""
        return (self.sources[:, 1:] != EMPTY).sum(1)

    def packed(self) -> tuple[UInt32[np.ndarray, "phrases"], ...]:
        """Packs 16-bit fields two to a word: the targets, then `words covered << LENGTH_BITS | length`."""
        sizes = self.covers << LENGTH_BITS | (self.targets != EMPTY).sum(1)
        fields = np.column_stack([self.targets, sizes]).astype(np.uint32).T
        return tuple(fields[0::2] | fields[1::2] << 16)


class Draws(NamedTuple):
    """Each token has some weighted phrases. Draw 0 is the likeliest for the word alone."""

    phrases: Int[np.ndarray, "tokens draws"]
    weights: Float[np.ndarray, "tokens draws"]


def draw_phrases(bitext: Bitext, alignment: Alignment, random: np.random.Generator) -> tuple[Phrases, Draws]:
    """Draws phrases for each token by the word links, and numbers the distinct ones."""
    tokens, references = Tokens(bitext.source.sentences), bitext.target.sentences
    lengths = np.array([len(reference) for reference in references])
    targets = np.zeros((len(tokens), sum(_DRAWS), LONGEST_PHRASE), np.int32)
    weights = np.zeros(targets.shape[:2])
    for length in np.unique(lengths):
        alike = np.flatnonzero(lengths == length)
        for some in np.array_split(alike, -(-len(alike) // _SENTENCES_AT_ONCE)):
            at = np.isin(tokens.owners, some)
            batch = [alignment.links[number] for number in some], [references[number] for number in some]
            targets[at], weights[at] = _draw_targets(*batch, random)
    unit = np.column_stack([tokens.words, tokens.neighbours(1), tokens.neighbours(2)])
    sources = np.where(
        np.arange(len(_DRAWS)) <= np.repeat(range(len(_DRAWS)), _DRAWS)[:, None], unit[:, None], EMPTY
    )
    # A unit may not take in the last token, which stands for the end of the sentence.
    fits = np.repeat(
        np.column_stack([tokens.words, tokens.neighbours(2), tokens.neighbours(3)]) > 0, _DRAWS, axis=1
    )
    rows = np.concatenate([sources, targets], axis=2) * fits[..., None]
    flat = np.pad(rows.reshape(-1, rows.shape[2]), [(1, 0), (0, 0)]).astype(">u2")
    _, first, numbers = np.unique(flat.view(f"V{2 * flat.shape[1]}"), return_index=True, return_inverse=True)
    sources, targets = np.split(flat[first].astype(np.int32), [len(_DRAWS)], axis=1)
    return Phrases(sources, targets, _costs(sources, targets, bitext, alignment)), Draws(
        numbers.ravel()[1:].reshape(fits.shape), weights * fits
    )


def _costs(
    sources: np.ndarray, targets: np.ndarray, bitext: Bitext, alignment: Alignment
) -> Float[np.ndarray, "phrases"]:
    """A target word is cheap, or even earns a little, where the word links vouch for it.

    A rare word would collect all that nothing else explains in its sentence. So it pays for each target word,
    beyond one, that it has met only once.
    """
    is_word = targets != EMPTY
    strength = alignment.strength(sources[:, :, None], targets[:, None, :]).max(1)
    each = -_COST_PER_NAT * np.log(strength + 1e-5) - _REWARD_PER_WORD
    meetings = (bitext.source.incidence @ bitext.target.incidence.T).sorted_indices()
    met_once = meetings[np.repeat(sources[:, 0], LONGEST_PHRASE), targets.ravel()].reshape(targets.shape) == 1
    return (each * is_word).sum(1) + _CHANCE_WORD_COST * np.maximum(met_once.sum(1) - 1, 0)


def _draw_targets(
    pair_links: list[Float[np.ndarray, "_words length"]], references: list[Ids], random: np.random.Generator
) -> tuple[Int[np.ndarray, "tokens draws longest"], Float[np.ndarray, "tokens draws"]]:
    """Draws different spans of its reference for each token, the likeliest first (Gumbel's top-k trick).

    The references are equally long.
    """
    links, owners = np.concatenate(pair_links), np.repeat(range(len(references)), list(map(len, pair_links)))
    spans = _spans(links.shape[1])
    is_gapped = ((np.diff(spans) != 1) & (spans[:, 1:] >= 0)).any(1)
    unclaimed = np.clip(1 - np.array([of_pair.max(0) for of_pair in pair_links]), 0, 1)[owners]
    claimed, chosen, weights = np.zeros_like(links), [], []
    for covers, count in enumerate(_DRAWS):
        following = np.minimum(np.arange(len(links)) + covers, len(links) - 1)
        claimed += links[following] * (owners[following] == owners)[:, None]
        chance = np.clip(claimed + _UNCLAIMED_CHANCE * unclaimed + _ANY_CHANCE, 0, 0.9)
        word_odds = np.pad(np.log(chance / (1 - chance)), [(0, 0), (0, 1)])
        odds = sum((word_odds[:, places] for places in spans.T), start=-1.0 * is_gapped)
        best = odds.argmax(1)[:, None]
        if count > 1:
            noisy = 1.5 * odds + random.gumbel(size=odds.shape)
            np.put_along_axis(noisy, best, np.inf, 1)
            best = np.argsort(-noisy, axis=1)[:, np.arange(count) % len(spans)]
        chosen.append(spans[best])
        weights.append(np.exp(np.take_along_axis(odds, best, 1)) / np.exp(odds).sum(1, keepdims=True))
    padded = np.pad(references, [(0, 0), (0, 1)], constant_values=EMPTY)
    return padded[owners[:, None, None], np.concatenate(chosen, axis=1)], np.concatenate(weights, axis=1)


@functools.cache
def _spans(length: int) -> Int[np.ndarray, "spans longest"]:
    """Lists the spans of no word, of neighbouring words, and of two words a little apart, padded with -1."""
    runs = [range(at, at + size) for size in range(1, LONGEST_PHRASE + 1) for at in range(length - size + 1)]
    gapped = [(at, at + gap) for gap in (2, 3) for at in range(length - gap)]
    return np.array([[*span, *[-1] * (LONGEST_PHRASE - len(span))] for span in [(), *runs, *gapped]])
