"""Finds pairs that look misaligned, from their lengths, their question marks and their commonest words."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import regex
from jaxtyping import Float

from metla_jax.text.tokens import QUESTION_MARKS

_FEWEST_PAIRS = 10
_PADDING = 5  # Added to each length, since short sentences vary more.
_ODD_SPREADS, _ODD_RATIO = 5.0, 2.0
_FARTHEST_SHIFT, _LEAST_SPREAD = 3, 0.1
# In nats: the most that one pair counts for, what it must earn, and what a stretch must earn in all.
_MOST_EVIDENCE, _DOUBT, _ENOUGH = 3.0, 0.1, 16.0
_LACKING_WORD = 1.5
_MOST_PAIRS_FOR_WORDS, _COMMON_WORDS = 10_000, 300
_FEWEST_MEETINGS, _SURE_CORRELATION = 4, 0.7
_WORD = regex.compile(r"\w+")
_NUMBER = re.compile(r"[0-9]{2,}(?:[.,: ][0-9]+)*")
_SEPARATORS = str.maketrans("", "", "., ")

Pairs = Sequence[tuple[str, str]]


class Shift(NamedTuple):
    """Marks a stretch of pairs, by their indices, whose targets seem to have moved."""

    first: int
    last: int
    by: int  # Each source fits the target so many pairs below its own.


def length_spread(pairs: Pairs) -> float:
    """Returns the standard deviation of the log ratio of the two sides' lengths."""
    sources, targets = _lengths(pairs)
    return float(np.std(targets - sources))


def odd_pairs(pairs: Pairs) -> Iterator[tuple[int, str]]:
    """Yields the index of each pair whose lengths or numbers disagree, and what is odd about it."""
    sources, targets = _lengths(pairs)
    ratios = targets - sources
    ratios -= np.median(ratios)
    is_odd = np.abs(ratios) > max(_ODD_SPREADS * _spread(ratios), np.log(_ODD_RATIO))
    is_odd = (is_odd & (len(pairs) >= _FEWEST_PAIRS)).tolist()
    for at, (source, target) in enumerate(pairs):
        if is_odd[at]:
            yield at, f"its target is unusually {'long' if ratios[at] > 0 else 'short'}"
        elif (
            (numbers := _numbers(source))
            and (translated := _numbers(target))
            and numbers.isdisjoint(translated)
        ):
            yield at, "its two sides have different numbers"


def shifts(pairs: Pairs) -> list[Shift]:
    """Finds stretches in which each source fits a nearby target best, as after a lost line."""
    if len(pairs) < _FEWEST_PAIRS:
        return []
    sources, targets = _lengths(pairs)
    asks, is_asked = (np.array([pair[side][-1] in QUESTION_MARKS for pair in pairs]) for side in (0, 1))
    offsets = range(-_FARTHEST_SHIFT, _FARTHEST_SHIFT + 1)
    usual = np.median(targets) - np.median(sources)
    ratios = {by: np.roll(targets, -by) - sources - usual for by in offsets}
    # Lengths that hardly vary could agree by chance.
    spread = max(min(map(_spread, ratios.values())), _LEAST_SPREAD)
    has_questions = np.mean(is_asked) > np.mean(asks) / 2 > np.mean(is_asked) / 4
    lacking = _lacking_partners(pairs, offsets)
    costs = {
        by: np.minimum((ratios[by] / spread) ** 2 / 2, _MOST_EVIDENCE)
        + _MOST_EVIDENCE * has_questions * (asks != np.roll(is_asked, -by))
        + np.minimum(lacking[by], _MOST_EVIDENCE)
        for by in offsets
    }
    found = [(*stretch, by) for by in offsets if by for stretch in _stretches(costs[0] - costs[by] - _DOUBT)]
    kept: list[Shift] = []
    for _, first, last, by in sorted(found, reverse=True)[:100]:
        if all(2 * (min(last, shift.last) - max(first, shift.first)) < last - first for shift in kept):
            kept.append(Shift(first, last, by))
    return sorted(kept)


def _lacking_partners(pairs: Pairs, offsets: range) -> dict[int, Float[np.ndarray, "pairs"]]:
    """Returns, for each offset, a cost for the source's words whose usual partner that target lacks."""
    if len(pairs) > _MOST_PAIRS_FOR_WORDS:
        return {by: np.zeros(len(pairs)) for by in offsets}
    sources, targets = (_common_words([pair[side] for pair in pairs]) for side in (0, 1))
    in_sources, in_targets, count = sources.sum(0)[:, None], targets.sum(0), len(pairs)
    together = np.array([sources.T @ np.roll(targets, -by, axis=0) for by in offsets])
    spread = np.sqrt(in_sources * in_targets * (count - in_sources) * (count - in_targets)) + 1
    correlation = (
        (count * together - in_sources * in_targets) / spread * (together >= _FEWEST_MEETINGS)
    ).max(0)
    is_sure = correlation.max(1) > _SURE_CORRELATION
    words, partners = sources[:, is_sure], targets[:, correlation.argmax(1)[is_sure]]
    return {by: (words > np.roll(partners, -by, axis=0)).sum(1) * _LACKING_WORD for by in offsets}


def _common_words(sentences: Sequence[str]) -> Float[np.ndarray, "pairs words"]:
    """Marks which of the commonest words each sentence holds."""
    bags = [dict.fromkeys(_WORD.findall(sentence.lower())) for sentence in sentences]
    common = Counter(word for bag in bags for word in bag).most_common(_COMMON_WORDS)
    numbers = {word: number for number, (word, _) in enumerate(common)}
    holds = np.zeros((len(bags), max(len(numbers), 1)), np.float32)
    for row, bag in zip(holds, bags, strict=True):
        row[[numbers[word] for word in bag if word in numbers]] = 1
    return holds


def _stretches(evidence: Float[np.ndarray, "pairs"]) -> Iterator[tuple[float, int, int]]:
    """Yields the sum, the start and the end of each stretch that gathers enough evidence."""
    totals = np.concatenate([[0], np.cumsum(evidence)])
    gathered = totals - np.minimum.accumulate(totals)
    starts = np.flatnonzero(gathered == 0)
    ends = np.append(starts[1:], len(gathered))
    for run in np.flatnonzero(np.maximum.reduceat(gathered, starts) > _ENOUGH):
        peak = starts[run] + np.argmax(gathered[starts[run] : ends[run]])
        yield float(gathered[peak]), int(starts[run]), int(peak - 1)


def _lengths(pairs: Pairs) -> Float[np.ndarray, "2 pairs"]:
    return np.log(np.array([[len(pair[side]) for pair in pairs] for side in (0, 1)]) + _PADDING)


def _spread(values: Float[np.ndarray, "pairs"]) -> float:
    """Estimates a standard deviation that outliers do not move."""
    return 1.48 * float(np.median(np.abs(values - np.median(values))))


def _numbers(text: str) -> set[str]:
    """Returns the numbers of two digits or more. Times are left out, as 2:30 may be 14:30."""
    return {number.translate(_SEPARATORS) for number in _NUMBER.findall(text) if ":" not in number}
