"""Words are found here in text that has no spaces."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from metla_jax.lexical.counting import count_neighbours, dice_coefficient
from metla_jax.text.pieces import graphemes, is_unspaced

_FEWEST_MEETINGS = 2
_THRESHOLDS = 0.9, 0.9, 0.7, 0.7, 0.5, 0.5, 0.4


def find_unspaced_words(stretches: Iterable[str]) -> set[str]:
    """Joins neighbours that seldom occur apart (by Dice's coefficient), the most inseparable first."""
    texts = [graphemes(stretch) for stretch in stretches]
    for threshold in _THRESHOLDS:
        counts = Counter(unit for units in texts for unit in units)
        dice = {
            pair: dice_coefficient(meetings, counts[pair[0]], counts[pair[1]])
            for pair, meetings in count_neighbours(texts).items()
            if meetings >= _FEWEST_MEETINGS and all(map(is_unspaced, pair))
        }
        bound = {pair: score for pair, score in dice.items() if score >= threshold}
        texts = [_joined(units, bound) for units in texts]
    return {unit for units in texts for unit in units if is_unspaced(unit)}


def _joined(units: list[str], bound: dict[tuple[str, str], float]) -> list[str]:
    """Joins each bound pair, unless its second unit is more tightly bound to the next."""
    scores = [*(bound.get(pair, 0.0) for pair in pairwise(units)), 0.0, 0.0]
    joined, at = [], 0
    while at < len(units):
        size = 2 if 0 < scores[at] >= scores[at + 1] else 1
        joined.append("".join(units[at : at + size]))
        at += size
    return joined
