"""Stems and affixes from a handful of pairs, by looking at both languages.

One language's statistics say little about twenty words. But a piece that occurs in just the sentences where
the other language has some word is probably its translation. So annealing looks for the shortest description
of both sides: each piece is spelt once, and its occurrences are given as "those of that piece over there,
except ...".
"""

import math
import random
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from scipy.spatial.distance import cdist

from metla_jax.corpus.morphemes import is_splittable, mark_affixes
from metla_jax.corpus.pieces import graphemes

MOST_PAIRS, MOST_FORMS = 40, 150

# Costs, in nats.
_NEW_PIECE, _PIECE_IN_WORD = 3.0, 2.5
_SHORT_BEGINNING = 3.0  # For each letter that a split word's first piece has fewer than three.
_EXTRA, _MISSING = 3.0, 1.0  # Too few occurrences cost less, since a word may have several translations.
_START_TEMPERATURE = 4.0
_STEPS_PER_WORD, _MOST_STEPS = 1000, 60_000
_MOST_COMPARISONS = 2_000_000_000  # A step compares every two pieces in every pair.

Pieces = tuple[str, ...]


class _Description(NamedTuple):
    cost: float  # Of spelling the pieces and building the words from them, in nats.
    counts: Float[np.ndarray, "pieces sentences"]


class _Side:
    def __init__(self, sentences: Sequence[Sequence[str]]) -> None:
        self.words = list(dict.fromkeys(word for words in sentences for word in words))
        self._counts = np.array(
            [[list(words).count(word) for words in sentences] for word in self.words], float
        )
        self.movable = [
            n
            for n, word in enumerate(self.words)
            if len(word) > 2 and is_splittable(word.replace("'", "").replace("’", ""))
        ]
        self._letter_cost = math.log(len(set("".join(self.words))) + 1)

    def describe(self, splits: Sequence[Pieces]) -> _Description:
        ids: dict[str, int] = {}
        cells = [
            ids.setdefault(piece, len(ids)) * len(splits) + n
            for n, pieces in enumerate(splits)
            for piece in pieces
        ]
        uses = np.bincount(cells, minlength=len(ids) * len(splits)).reshape(len(ids), -1)
        spelling = self._letter_cost * sum(map(len, ids)) + _NEW_PIECE * len(ids)
        short = _SHORT_BEGINNING * sum(len(pieces) > 1 and max(0, 3 - len(pieces[0])) for pieces in splits)
        return _Description(spelling + _PIECE_IN_WORD * len(cells) + short, uses @ self._counts)

    def propose(self, splits: Sequence[Pieces], dice: random.Random) -> list[Pieces]:
        """Joins two pieces, cuts one or moves a cut: in one word, or wherever the same letters stand."""
        number = dice.choice(self.movable)
        pieces = splits[number]
        at = dice.randrange(len(pieces))
        old = pieces[at : at + 1 + (dice.random() < 0.6)]
        atoms = graphemes("".join(old))
        cut = dice.randrange(len(atoms))
        new = tuple(filter(None, ("".join(atoms[:cut]), "".join(atoms[cut:]))))
        scope, kept = dice.random(), dice.randrange(len(new))
        changed = list(splits)
        for other in [number] if scope < 0.35 else self.movable:
            changed[other] = _replaced(changed[other], old, new)
            if scope > 0.6:
                changed[other] = _peeled(changed[other], new[kept], at_end=kept == 1)
        return changed


def find_paired_morphemes(
    sources: Sequence[Sequence[str]], targets: Sequence[Sequence[str]]
) -> list[dict[str, Pieces]]:
    """Each word's pieces, for the source and for the target."""
    sides = _Side(sources), _Side(targets)
    splits: list[list[Pieces]] = [[(word,) for word in side.words] for side in sides]
    described = [side.describe(own) for side, own in zip(sides, splits, strict=True)]
    lowest = cost = _total(*described)
    best = list(splits)
    turns = [number for number, side in enumerate(sides) for _ in side.movable]
    comparisons = len(sides[0].words) * len(sides[1].words) * len(sources)
    steps = min(_STEPS_PER_WORD * len(turns), _MOST_STEPS, _MOST_COMPARISONS // comparisons)
    dice = random.Random(0)
    for step in range(steps):
        number = dice.choice(turns)
        proposed = sides[number].propose(splits[number], dice)
        if proposed == splits[number]:
            continue
        trial = [sides[number].describe(proposed) if n == number else old for n, old in enumerate(described)]
        trial_cost = _total(*trial)
        if trial_cost < cost - _START_TEMPERATURE * 0.1 ** (step / steps) * math.log(1 - dice.random()):
            splits[number], described, cost = proposed, trial, trial_cost
        if cost < lowest:
            lowest, best = cost, list(splits)
    return [_with_affixes_marked(own) for own in best]


def _total(source: _Description, target: _Description) -> float:
    differences = cdist(source.counts, target.counts, "cityblock")

    def unexplained(own: np.ndarray, other: np.ndarray, differences: np.ndarray) -> float:
        extra = (differences + own[:, None] - other) / 2
        cost = _EXTRA * extra + _MISSING * (differences - extra)
        return float(np.minimum(cost.min(1), _EXTRA * own).sum())

    totals = source.counts.sum(1), target.counts.sum(1)
    return (
        source.cost
        + target.cost
        + unexplained(*totals, differences)
        + unexplained(*totals[::-1], differences.T)
    )


def _replaced(pieces: Pieces, old: Pieces, new: Pieces) -> Pieces:
    for at in range(len(pieces)):
        if pieces[at : at + len(old)] == old:
            return pieces[:at] + new + pieces[at + len(old) :]
    return pieces


def _peeled(pieces: Pieces, part: str, at_end: bool) -> Pieces:
    """Makes `part` a piece of its own, if the word has it: one letter only at its edge."""
    word = "".join(pieces)
    start = word.rfind(part) if at_end else word.find(part)
    end = start + len(part)
    if start < 0 or (len(part) < 3 and (end < len(word) if at_end else start > 0)):
        return pieces
    cuts = {cut for cut in accumulate(map(len, pieces), initial=0) if not start < cut < end} | {start, end}
    if not word.isascii() and not cuts <= set(accumulate(map(len, graphemes(word)), initial=0)):
        return pieces
    return tuple(word[first:last] for first, last in pairwise(sorted(cuts)))


def _with_affixes_marked(splits: Sequence[Pieces]) -> dict[str, Pieces]:
    """Each word gets one stem, and as far as possible a piece is a stem in all of its words or in none."""
    uses = Counter(piece for pieces in splits for piece in pieces)
    alone = {pieces[0] for pieces in splits if len(pieces) == 1 and len(pieces[0]) > 2}
    first = {pieces[0] for pieces in splits}
    stemness = {
        piece: min(len(piece), 6) + 3 * (piece in alone) + (piece in first) - math.log(count)
        for piece, count in uses.items()
    }
    stems: set[str] = set()
    for piece in sorted(uses, key=lambda piece: -stemness[piece]):
        if all(stems.isdisjoint(pieces) for pieces in splits if piece in pieces):
            stems.add(piece)
    return {
        "".join(pieces): mark_affixes(
            pieces, pieces.index(max(pieces, key=lambda p: (p in stems, stemness[p])))
        )
        for pieces in splits
    }
