"""Makes new source sentences from the training ones. The chains' answers to them show how they generalise."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Int
from scipy import sparse

from metla_jax.lexical.bitext import Ids, Side
from metla_jax.models.metla3.tokens import Tokens
from metla_jax.text.pieces import GLUE

_KINDS = {"cross": 0.3, "word": 0.35, "tail": 0.175, "head": 0.175}
_REPLACED_SHARE, _SIMILAR_WORDS = 0.2, 256
_SMOOTHING = 0.1
_RARITY = 0.3  # Rare words are favoured, since the chains disagree on them most.
_MOST_CELLS = 1 << 21


def vary(source: Side, count: int, random: np.random.Generator) -> list[Ids]:
    """Makes up to `count` new sentences by recombining, and then replacing some words by similar ones.

    Without the second step they stay so near the training sentences that what a chain has merely memorised
    seems to be right.
    """
    if not count:
        return []
    sentences = source.sentences
    recombined = _recombined(sentences, count, random) or list(sentences)
    tokens = Tokens([recombined[number % len(recombined)] for number in range(count)])
    similar = _similar_words(source, random)
    replacements = similar[tokens.words, random.integers(_SIMILAR_WORDS, size=len(tokens))]
    is_replaced = (random.random(len(tokens)) < _REPLACED_SHARE) & (tokens.neighbours(1) > 0)
    words = np.where(is_replaced, replacements, tokens.words).tolist()
    known = set(sentences)
    made = (
        tuple(words[start : start + size]) for start, size in zip(tokens.starts, tokens.lengths, strict=True)
    )
    return [sentence for sentence in dict.fromkeys(made) if sentence not in known]


def _similar_words(source: Side, random: np.random.Generator) -> Int[np.ndarray, "words similar"]:
    """Draws, for each word, others that have had the same neighbours on the left and on the right."""
    tokens = Tokens(source.sentences)
    counts = np.bincount(tokens.words)
    shares = np.maximum(counts, 1) / len(tokens)
    walks = []
    for offset in -1, 1:
        beside = sparse.csr_array((np.ones(len(tokens)), (tokens.words, tokens.neighbours(offset) + 1)))
        there = beside / np.maximum(counts, 1)[:, None]
        walks.append((there.tocsr(), (beside / np.maximum(beside.sum(0), 1)).T.tocsr()))
    # A suffix stands in only for a suffix, and so on; the end of a sentence stays there.
    shapes = np.array([word.startswith(GLUE) + 2 * word.endswith(GLUE) for word in source.vocabulary])
    shapes[np.bincount(tokens.words, tokens.neighbours(1) > 0) == 0] = -1
    similar = np.zeros((len(counts), _SIMILAR_WORDS), int)
    for words in np.array_split(np.arange(len(counts)), 1 + len(counts) ** 2 // _MOST_CELLS):
        left, right = ((there[words] @ back).toarray() + _SMOOTHING * shares for there, back in walks)
        weights = left * right * shares ** -(1 + _RARITY) * (shapes[words, None] == shapes)
        weights[np.arange(len(words)), words] *= 1e-6
        for word, totals in zip(words, np.cumsum(weights, axis=1), strict=True):
            similar[word] = np.searchsorted(totals, (1 - random.random(_SIMILAR_WORDS)) * totals[-1])
    return similar


def _recombined(sentences: Sequence[Ids], count: int, random: np.random.Generator) -> list[Ids]:
    """Makes up to `count` new sentences of usual length.

    Each crosses two sentences at a word that they share, or puts a word, a head or a tail of one in the place
    of another's, where the two words have been seen beside the same neighbour. Rare words are favoured.
    """
    tokens = Tokens(sentences)
    longest = np.quantile(tokens.lengths, 0.97)
    owner, place = tokens.owners, tokens.places
    tries = 4 * count
    frequency = np.bincount(tokens.words)[tokens.words]
    weights = frequency**-0.5 * (tokens.neighbours(1) > 0)
    if not weights.any():
        return []
    chosen = random.choice(len(tokens), tries, p=weights / weights.sum())
    # A host: another token with the same neighbour on one side.
    sides = [_same_value(tokens.neighbours(offset), chosen, random) for offset in (-1, 1)]
    hosts = np.where(random.random(tries) < 0.5, *sides)
    hosts = np.where(random.random(tries) < 0.5, _same_value(tokens.words, hosts, random), hosts)
    crossings = _same_value(tokens.words, chosen, random)

    found = dict.fromkeys(sentences)
    known = len(found)
    kinds = random.choice(len(_KINDS), tries, p=list(_KINDS.values()))
    for token, host, crossing, number in zip(chosen, hosts, crossings, kinds, strict=True):
        if len(found) == known + count:
            break
        kind = list(_KINDS)[number]
        donor, at = sentences[owner[token]], place[token]
        other, there = sentences[owner[host]], place[host]
        if kind == "cross":
            words = donor[:at] + sentences[owner[crossing]][place[crossing] :]
        elif there == len(other) - 1:
            continue
        elif kind == "word":
            words = (*other[:there], donor[at], *other[there + 1 :])
        elif kind == "tail":
            words = other[:there] + donor[at:]
        else:
            words = donor[: at + 1] + other[there + 1 :]
        if len(words) <= longest:
            found[words] = None
    return list(found)[known:]


def _same_value(values: np.ndarray, tokens: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Draws, for each of these tokens, a random one with the same value."""
    order = np.argsort(values, kind="stable")
    first, end = (np.searchsorted(values[order], values[tokens], side) for side in ("left", "right"))
    return order[random.integers(first, end)]
