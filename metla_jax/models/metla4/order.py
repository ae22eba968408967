"""The rules of order are learned here: a logistic model of which two linked words change places.

Rules are added one at a time, each the one that would shorten the description of the links most.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
from jaxtyping import Float
from scipy import sparse
from scipy.special import expit

from metla_jax.rules.metla4.order import REACH
from metla_jax.rules.metla4.statements import ANY, Example, OrderRule, slot
from metla_jax.text.tokens import is_final

Context = tuple[str, str, bool, str]

_MOST_MARKERS, _LEAST_MARKER_USES = 60, 6
_MOST_PAIRS = 60_000
_RULE_COST = 3.0  # In nats.
_LEAST_LEANING = (
    0.6  # In log odds, by which the pairs that fit a rule differ from all pairs, in its direction.
)
_LEAST_ODDS = 1.2
_ANY_TWO: Context = ANY, ANY, False, ""


def learn_order(
    examples: Sequence[Example], classes: Mapping[str, str], most: int, markers: Collection[str] = ()
) -> tuple[OrderRule, ...]:
    """Returns up to `most` rules, the widest first. They may name the commonest words, and the `markers`."""
    counts = Counter(word for example in examples for word in example.source)
    named = {word for word, count in counts.most_common(_MOST_MARKERS) if count >= _LEAST_MARKER_USES}.union(
        markers
    )
    contexts: dict[Context, int] = {_ANY_TWO: 0}
    columns, ends, swaps, weights = list[int](), [0], list[bool](), list[float]()
    size = sum(len(example.source) * min(len(example.source), 2 * REACH) // 2 for example in examples)
    for example in examples[:: 1 + size // _MOST_PAIRS]:
        for distance, is_swapped, fitting in _pairs(example, classes, named):
            columns += [contexts.setdefault(context, len(contexts)) for context in fitting]
            ends.append(len(columns))
            swaps.append(is_swapped)
            weights.append(distance**-0.5)  # Far pairs are many, and mostly follow from near ones.
    if not swaps or not most:
        return ()
    table = sparse.csr_array((np.ones(len(columns), np.float32), columns, ends), (len(swaps), len(contexts)))
    chosen, log_odds = _select(table.T.tocsr(), np.array(swaps, float), np.array(weights), most)
    listed, uses = list(contexts), np.bincount(columns)
    return tuple(
        OrderRule(*listed[column], swaps=value > 0, odds=odds)
        for column, value in sorted(
            zip(chosen, log_odds.tolist(), strict=True), key=lambda item: -uses[item[0]]
        )
        if (odds := float(f"{np.exp(abs(value)):.2g}")) >= _LEAST_ODDS
    )


def _pairs(
    example: Example, classes: Mapping[str, str], named: Collection[str]
) -> Iterator[tuple[int, bool, list[Context]]]:
    """Yields each two linked words' distance, whether they change places, and the contexts that fit them."""
    linked: dict[int, list[int]] = {}
    for at, to in example.links:
        linked.setdefault(at, []).append(to)
    places = {at: sum(tos) / len(tos) for at, tos in linked.items()}
    items = [[slot(classes[word])] + [word] * (word in named) for word in example.source]
    for left in sorted(places):
        between: dict[str, None] = {}
        for right in range(left + 1, min(left + REACH + 1, len(items))):
            if right in places and places[right] != places[left]:
                ends = [(first, second) for first in (*items[left], ANY) for second in (*items[right], ANY)]
                fitting = [
                    (*two, is_near, "")
                    for two in ends
                    for is_near in (False, True)[: 1 + (right == left + 1)]
                ]
                halves = [(ANY, ANY), (ANY, items[right][0]), *((first, ANY) for first in items[left])]
                fitting += [(*two, False, item) for item in between for two in halves]
                yield right - left, places[left] > places[right], fitting
            if is_final(example.source[right]):
                break
            between.update(dict.fromkeys(items[right]))


def _select(
    table: sparse.csr_array, swaps: Float[np.ndarray, "pairs"], weights: Float[np.ndarray, "pairs"], most: int
) -> tuple[list[int], Float[np.ndarray, "rules"]]:
    """Picks rows of the table, and refits all their log odds by Newton's method after each."""
    chosen, log_odds = [0], np.zeros(1)
    leanings = np.log((table @ (weights * swaps) + 0.5) / (table @ (weights * (1 - swaps)) + 0.5))
    leanings -= leanings[0]
    while True:
        rows = table[chosen]
        for _ in range(2):
            chances = expit(rows.T @ log_odds)
            curvature = (rows.multiply(weights * chances * (1 - chances)) @ rows.T).toarray() + np.eye(
                len(chosen)
            )
            log_odds = log_odds + np.linalg.solve(
                curvature, rows @ (weights * (swaps - chances)) - log_odds
            ).clip(-1.5, 1.5)
        chances = expit(rows.T @ log_odds)
        gains = (
            (table @ (weights * (swaps - chances))) ** 2
            / (table @ (weights * chances * (1 - chances)) + 2)
            / 2
        )
        # A rule that only makes up for another would be false by itself.
        gains[np.sign(table @ (weights * (swaps - chances))) * leanings < _LEAST_LEANING] = 0
        gains[chosen] = 0
        if len(chosen) >= most or gains.max() < _RULE_COST:
            return chosen, np.where(log_odds * leanings[chosen] >= 0, log_odds, 0)
        chosen.append(int(gains.round(6).argmax()))
        log_odds = np.append(log_odds, 0.0)
