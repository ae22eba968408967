"""The learners share these counts. They need no NumPy."""

from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    import numpy as np

Item = TypeVar("Item", bound=Hashable)
Count = TypeVar("Count", float, "np.ndarray")


def dice_coefficient(together: Count, one: Count, other: Count) -> Count:
    """Returns twice the times that two things occur together, over the sum of the times that each occurs."""
    return 2 * together / (one + other)


def count_neighbours(sequences: Iterable[Iterable[Item]]) -> Counter[tuple[Item, Item]]:
    """Counts how often each item stands just before each other item."""
    return Counter(pair for items in sequences for pair in pairwise(items))
