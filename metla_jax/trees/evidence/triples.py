"""Counts triples of head, function and value, over a treebank whose sentences may have several parses."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from metla_jax.trees.treebanks.tree import Word

Triple = tuple[str, str, str]

MARKERS = "case", "mark"
_ROUNDS = 5
_SMOOTHING = 0.1


def marker_of(word: Word) -> str:
    """Returns a word's preposition or conjunction, which is part of its function in a regularised tree."""
    return "+".join(child.lemma for child in word.children if child.function in MARKERS)


def triples_of(top: Word) -> Iterator[Triple]:
    """Yields (head, function, dependent) for each word but the markers and the punctuation."""
    for word in top.words:
        if word.parent and word.function not in (*MARKERS, "punct"):
            yield word.parent.lemma, "/".join(filter(None, [word.function, marker_of(word)])), word.lemma


class Triples:
    """Holds the counts of triples, and weighs a sentence's parses by them."""

    def __init__(self, counts: Mapping[Triple, float]) -> None:
        self.counts = counts
        self._values: dict[str, float] = defaultdict(float)
        self._frames: dict[tuple[str, str], float] = defaultdict(float)
        for (head, function, value), count in counts.items():
            self._values[value] += count
            self._frames[head, function] += count

    def chances(self, parses: Sequence[Word]) -> list[float]:
        """Returns each parse's probability. A word takes a head and function as often as it was seen to."""
        scores = [sum(map(self._log_chance, triples_of(parse))) for parse in parses] if parses[1:] else [0.0]
        weights = [math.exp(score - max(scores)) for score in scores]
        return [weight / sum(weights) for weight in weights]

    def _log_chance(self, triple: Triple) -> float:
        usual = (self._frames.get(triple[:2], 0) + _SMOOTHING) / (len(self.counts) + 1)
        return math.log(
            (self.counts.get(triple, 0) + _SMOOTHING * usual) / (self._values.get(triple[2], 0) + _SMOOTHING)
        )


def count_triples(sentences: Sequence[Sequence[Word]], rounds: int = _ROUNDS) -> Triples:
    """Counts triples. Each of a sentence's N parses weighs 1/N at first, and then its probability."""
    triples = None
    for _ in range(1 + rounds * any(parses[1:] for parses in sentences)):
        counts: dict[Triple, float] = defaultdict(float)
        for parses in sentences:
            weights = triples.chances(parses) if triples else [1 / len(parses)] * len(parses)
            for parse, weight in zip(parses, weights, strict=True):
                for triple in triples_of(parse):
                    counts[triple] += weight
        triples = Triples(dict(counts))
    assert triples
    return triples
