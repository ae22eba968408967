"""The chains dispute those words and word pairs of a translation that only some of them say."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from metla_jax.rules.interpreter import Interpreter
from metla_jax.rules.tracing.novel import Novel
from metla_jax.text.tokens import is_mark

Item = tuple[str, ...]


class Dispute(NamedTuple):
    """A dispute says where and how far the chains disagree on one sentence."""

    points: dict[Hashable, float]  # From 0 to 1, where the chains are split evenly or have no answer.
    share: float  # The chance that what one chain says is not said by another.


def items_of(words: Sequence[str]) -> Iterator[Item]:
    """Yields each word and each pair of neighbours, with the sentence's edges."""
    yield from ((word,) for word in words)
    yield from pairwise(("", *words, "") if words else ())


def dispute(tokens: Sequence[str], voters: Sequence[Interpreter]) -> Dispute:
    """Has every voter translate the tokens, and measures their disagreement."""
    unknown = {str(t) for t in tokens if isinstance(t, Novel) and t.is_copied and not is_mark(t)}
    votes: dict[Item, int] = {}
    for said, count in Counter(tuple(voter.translate(tokens)) for voter in voters).items():
        for item in dict.fromkeys(items_of(said)):
            votes[item] = votes.get(item, 0) + count
    points: dict[Hashable, float] = {}
    contested = 0.0
    for item, count in votes.items():
        share = count / len(voters)
        if not unknown.isdisjoint(item):  # All the chains copy such a word, which is no agreement.
            points[item], contested = share, contested + count
        elif share < 1:
            points[item], contested = 4 * share * (1 - share), contested + count * (1 - share)
    return Dispute(points, contested / max(sum(votes.values()), 1))
