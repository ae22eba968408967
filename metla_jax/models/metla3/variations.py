"""New source sentences made from the training ones. The chains' answers to them show how they generalise."""

from collections.abc import Sequence

import numpy as np

from metla_jax.models.bitext import Ids
from metla_jax.models.metla3.cues import Tokens

_KINDS = {"cross": 0.3, "word": 0.35, "tail": 0.175, "head": 0.175}


def vary(sentences: Sequence[Ids], count: int, random: np.random.Generator) -> list[Ids]:
    """Up to `count` new sentences of usual length.

    Each crosses two sentences at a word that they share, or puts a word, a head or a tail of one in the
    place of another's, where the two words have been seen beside the same neighbour. Rare words are favoured.
    """
    tokens = Tokens(sentences)
    longest = np.quantile(tokens.lengths, 0.97)
    owner = np.repeat(np.arange(len(sentences)), tokens.lengths)
    place = np.arange(len(tokens)) - tokens.starts[owner]
    tries = 4 * count
    frequency = np.bincount(tokens.words)[tokens.words]
    weights = frequency**-0.5 * (tokens.neighbours(1) > 0)
    if not weights.any() or not count:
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
        own, at = sentences[owner[token]], place[token]
        other, there = sentences[owner[host]], place[host]
        if kind == "cross":
            words = own[:at] + sentences[owner[crossing]][place[crossing] :]
        elif there == len(other) - 1:
            continue
        elif kind == "word":
            words = (*other[:there], own[at], *other[there + 1 :])
        elif kind == "tail":
            words = other[:there] + own[at:]
        else:
            words = own[: at + 1] + other[there + 1 :]
        if len(words) <= longest:
            found[words] = None
    return list(found)[known:]


def _same_value(values: np.ndarray, tokens: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """For each of these tokens, a random one with the same value."""
    order = np.argsort(values, kind="stable")
    first, end = (np.searchsorted(values[order], values[tokens], side) for side in ("left", "right"))
    return order[random.integers(first, end)]
