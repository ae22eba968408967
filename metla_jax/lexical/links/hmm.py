"""This aligner runs IBM-1 and then an HMM, in both directions, trained to agree (Liang and others, 2006)."""

import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int
from rapidfuzz.distance import LCSseq
from rapidfuzz.process import cpdist

from metla_jax.lexical.bitext import Bitext, Side
from metla_jax.lexical.links.scores import WordScores, scores_of
from metla_jax.text.pieces import letters

LIKELY_LINK = 0.4

_BATCH = 128
_LONGEST_JUMP = 7
_UNORDERED_ITERATIONS, _ORDERED_ITERATIONS = 5, 5
_UNLINKED_SHARE = 0.2
_PRIOR_COUNT, _UNSEEN_COUNT = 0.01, 0.5
_STEM_LETTERS, _KIN_SHARE = 4, 0.5
# The last tables are too sure of themselves to price phrases by, so they only tilt earlier ones.
_EARLY_ITERATION, _LAST_TABLES_SHARE = 3, 0.2

Cells = Float[np.ndarray, "sentences source target"]


@dataclass(frozen=True)
class Alignment:
    """An alignment scores the words of the two vocabularies, and also links the tokens of each pair."""

    links: list[Float[np.ndarray, "_source _target"]]  # For each pair, how likely each two words are linked.
    scores: WordScores  # The geometric mean of p(target | source) and p(source | target).

    def strength(
        self, source: Int[np.ndarray, "..."], target: Int[np.ndarray, "..."]
    ) -> Float[np.ndarray, "..."]:
        """Returns the scores of these source words with these target words."""
        return scores_of(self.scores, source, target)

    def likely_links(self, least: float) -> list[dict[tuple[int, int], float]]:
        """Returns, for each pair, the chance of every link that has at least this, by its two places."""
        return [
            {(at, to): float(chances[at, to]) for at, to in np.argwhere(chances >= least).tolist()}
            for chances in self.links
        ]


class _Batch(NamedTuple):
    numbers: Int[np.ndarray, "sentences"]
    source: Int[np.ndarray, "sentences source"]  # Padded with 0.
    target: Int[np.ndarray, "sentences target"]


class _Direction:
    """A direction holds p(emitted word | given word) for words that meet, and the chances of jumps."""

    def __init__(self, given: np.ndarray, emitted: np.ndarray, side: Side, prior: np.ndarray) -> None:
        self.given, self.prior = given, prior
        counts = np.bincount(np.concatenate(side.sentences), minlength=len(side.vocabulary))
        self.unlinked = counts / counts.sum()
        self.unlinked[0] = 1.0  # Padding is always unlinked.
        self.table = prior / prior.min() / len(counts) * (given > 0) * (emitted > 0)
        self.is_real = self.table > 0
        self.jumps = np.exp(-0.3 * np.abs(np.arange(-_LONGEST_JUMP, _LONGEST_JUMP + 1) - 1))
        self.jump_counts = np.zeros_like(self.jumps)

    def update(self, counts: np.ndarray) -> None:
        totals = np.bincount(self.given, counts + self.prior)[self.given]
        self.table = (counts + self.prior) / (totals + _UNSEEN_COUNT) * self.is_real
        if self.jump_counts.any():
            self.jumps, self.jump_counts = self.jump_counts + 5, np.zeros_like(self.jumps)

    def posterior(self, cells: np.ndarray, present: np.ndarray, emitted: np.ndarray, ordered: bool) -> Cells:
        """Returns p(given position | emitted position). What a column lacks of 1 is the chance of no link."""
        linked, unlinked = (1 - _UNLINKED_SHARE) * self.table[cells], _UNLINKED_SHARE * self.unlinked[emitted]
        if ordered:
            return self._forward_backward(linked, unlinked, present)
        linked = linked / present.sum(1)[:, None, None]
        return linked / (linked.sum(1) + unlinked)[:, None]

    def _forward_backward(
        self, linked: Cells, unlinked: np.ndarray, present: Bool[np.ndarray, "sentences source"]
    ) -> Cells:
        """Returns the HMM's posterior, and counts its jumps. An unlinked word keeps the position."""
        sentences, width, length = linked.shape
        jump = (
            np.clip(np.arange(width) - np.arange(width)[:, None], -_LONGEST_JUMP, _LONGEST_JUMP)
            + _LONGEST_JUMP
        )
        # The two outer buckets stand for many distances, and share their weight among them.
        moves = self.jumps[jump] / (jump[:, :, None] == jump[:, None, :]).sum(2)
        leaving = present @ moves.T
        before, arriving = np.zeros((2, length, sentences, width))
        scales = np.zeros((length, sentences, 1))
        state = present * np.exp(-np.arange(width))
        state /= state.sum(1, keepdims=True)
        for at in range(length):
            before[at] = state
            arriving[at] = (state / leaving) @ moves * linked[:, :, at]
            state = arriving[at] + state * unlinked[:, at, None]
            scales[at] = state.sum(1, keepdims=True)
            state /= scales[at]
        posterior, after = np.zeros_like(linked), np.ones((sentences, width))
        for at in reversed(range(length)):
            after = after / scales[at]
            posterior[:, :, at] = arriving[at] * after
            onward = linked[:, :, at] * after
            taken = (before[at] / leaving).T @ onward * moves
            self.jump_counts += np.bincount(jump.ravel(), taken.ravel(), len(self.jumps))
            after = onward @ moves.T / leaving + after * unlinked[:, at, None]
        return posterior


def align(bitext: Bitext) -> Alignment:
    """Trains on the bitext, and returns the links of its pairs and the scores of its words."""
    batches = _batches(bitext)
    targets = len(bitext.target.vocabulary)
    batch_keys = [batch.source[:, :, None] * targets + batch.target[:, None, :] for batch in batches]
    keys = np.unique(np.concatenate([found.ravel() for found in batch_keys]))
    cells = [np.searchsorted(keys, found) for found in batch_keys]
    source, target = np.divmod(keys, targets)
    prior = _PRIOR_COUNT + resemblance(bitext, source, target)
    forward = _Direction(source, target, bitext.target, prior)
    backward = _Direction(target, source, bitext.source, prior)

    _, family = np.unique(
        stems(bitext.source)[source] * targets + stems(bitext.target)[target], return_inverse=True
    )
    strengths = []
    links: dict[int, np.ndarray] = {}
    for iteration in range(_UNORDERED_ITERATIONS + _ORDERED_ITERATIONS):
        counts = np.zeros(len(keys))
        for batch, cell in zip(batches, cells, strict=True):
            ordered = iteration >= _UNORDERED_ITERATIONS
            one = forward.posterior(cell, batch.source > 0, batch.target, ordered)
            other = backward.posterior(cell.swapaxes(1, 2), batch.target > 0, batch.source, ordered).swapaxes(
                1, 2
            )
            counts += np.bincount(cell.ravel(), np.sqrt(one * other).ravel(), len(keys))
            links.update(zip(batch.numbers.tolist(), (one + other) / 2, strict=True))
        pooled = counts + _KIN_SHARE * (np.bincount(family, counts)[family] - counts)
        forward.update(pooled)
        backward.update(pooled)
        strengths.append(np.sqrt(forward.table * backward.table))
    strength = strengths[-1] ** _LAST_TABLES_SHARE * strengths[_EARLY_ITERATION] ** (1 - _LAST_TABLES_SHARE)
    shapes = zip(bitext.source.sentences, bitext.target.sentences, strict=True)
    cropped = [
        links[number][: len(words), : len(reference)] for number, (words, reference) in enumerate(shapes)
    ]
    return Alignment(cropped, WordScores((strength, (source, target)), bitext.vocabulary_sizes))


def _batches(bitext: Bitext) -> list[_Batch]:
    def padded(side: Side, numbers: np.ndarray) -> np.ndarray:
        rows = [side.sentences[number] for number in numbers]
        width = max(map(len, rows))
        return np.array([[*row, *[0] * (width - len(row))] for row in rows], np.int64)

    order = np.argsort([len(words) for words in bitext.source.sentences], kind="stable")
    groups = np.array_split(order, -(-len(order) // _BATCH))
    return [
        _Batch(numbers, padded(bitext.source, numbers), padded(bitext.target, numbers)) for numbers in groups
    ]


def stems(side: Side) -> Int[np.ndarray, "words"]:
    """Numbers the words by their first letters. Those that begin alike vouch for each other's links."""
    return np.unique([word[:_STEM_LETTERS].lower() for word in side.vocabulary], return_inverse=True)[1]


def resemblance(bitext: Bitext, source: np.ndarray, target: np.ndarray) -> Float[np.ndarray, "word_pairs"]:
    """Scores from 0 to 1 how alike two words look, as names, numbers and loan words do."""

    def bare(side: Side) -> np.ndarray:
        decomposed = (unicodedata.normalize("NFD", letters(word).lower()) for word in side.vocabulary)
        return np.array(
            ["".join(c for c in word if not unicodedata.combining(c)) for word in decomposed], object
        )

    one, other = bare(bitext.source)[source], bare(bitext.target)[target]
    likeness = cpdist(one, other, scorer=LCSseq.normalized_similarity, dtype=np.float64)
    is_long = np.array(
        [
            min(len(a), len(b)) > 3 or (a == b and (len(a) > 2 or not a.isalpha()))
            for a, b in zip(one, other, strict=True)
        ]
    )
    return np.clip(2 * likeness - 1, 0, 1) * is_long
