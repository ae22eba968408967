"""Pieces that are far apart must also suit each other, as a subject and its verb's ending do."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable

from metla_jax.rules.metla4.statements import Pieces

_REACH = 8
_MOST_REMEMBERED = 200_000


class Concord:
    """Knows how much oftener than by chance the target has two endings, or common words, in one sentence."""

    def __init__(self, sentences: Iterable[Pieces], ending_of: Callable[[str], str]) -> None:
        self._ending_of, self._sentences = ending_of, 1
        self._holding: dict[str, int] = defaultdict(int)  # A bit for each sentence.
        for self._sentences, pieces in enumerate(sentences, start=1):
            for piece in pieces:
                self._holding[ending_of(piece)] |= 1 << self._sentences
        self._lifts: dict[tuple[str, str], float] = {}

    def measures(self, pieces: Pieces) -> tuple[float, float, int]:
        """Returns how well each piece suits the others, at best and at worst, and how many are repeats."""
        if len(self._lifts) > _MOST_REMEMBERED:
            self._lifts.clear()
        endings = list(map(self._ending_of, pieces))
        best, worst = [0.0] * len(pieces), [0.0] * len(pieces)
        for one, first in enumerate(endings):
            for other in range(one + 1, min(one + _REACH, len(endings))):
                if (lift := self._lifts.get(pair := (first, endings[other]))) is None:
                    lift = self._lifts[pair] = self._lift(*pair)
                if lift > best[other]:
                    best[other] = lift
                elif lift < worst[other]:
                    worst[other] = lift
        return sum(best), sum(worst), len(pieces) - len(set(pieces))

    def _lift(self, first: str, second: str) -> float:
        one, other = self._holding.get(first, 0), self._holding.get(second, 0)
        expected = one.bit_count() * other.bit_count() / self._sentences
        return math.log(((one & other).bit_count() + 1.5) / (expected + 1.5)) * (first != second)
