"""Sentences are ordered here so that each settles the most that those before it leave open."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
from scipy import sparse

_CHOSEN_IN_TURN = 500  # The rest keep the worth that they have by then.
_LEFT_OPEN = 0.1  # Of a point, after a sentence that raises it.
_SPREAD = 0.2  # A point is worth this power of how often it is raised. Rare ones must be settled too.


def rank_by_coverage(points: Sequence[Mapping[Hashable, float]]) -> list[int]:
    """Ranks sentences by their open points, each from 0 to 1. A point that many raise is worth more."""
    numbers: dict[Hashable, int] = {}
    columns = [numbers.setdefault(point, len(numbers)) for raised in points for point in raised]
    values = [value for raised in points for value in raised.values()]
    ends = np.cumsum([0, *map(len, points)])
    table = sparse.csr_array(
        (np.array(values, float), np.array(columns, int), ends), (len(points), len(numbers))
    )
    worth, is_waiting, chosen = table.sum(0) ** _SPREAD, np.ones(len(points), bool), []
    for _ in range(min(_CHOSEN_IN_TURN, len(points))):
        chosen.append(best := int(np.where(is_waiting, table @ worth, -1).argmax()))
        row = slice(*ends[best : best + 2])
        is_waiting[best] = False
        worth[table.indices[row]] *= _LEFT_OPEN ** table.data[row]
    rest = np.argsort(-(table @ worth), kind="stable")
    return chosen + rest[is_waiting[rest]].tolist()
