"""Decides which pairs the models can learn from."""

from collections.abc import Iterable, Iterator, Sequence

from metla_jax.corpus.pairs import Pair
from metla_jax.text.pieces import graphemes, is_unspaced
from metla_jax.text.tokens import split_line

LONGEST_SENTENCE = 200  # Words. Ordering costs the square of the length, so one paragraph could stall a run.


def sentence_pairs(pairs: Iterable[tuple[Pair, int]]) -> Iterator[tuple[Pair, int]]:
    """Splits each pair into sentences, as translation does, if both sides have equally many."""
    for pair, line in pairs:
        sources, targets = map(split_line, pair)
        for part in map(Pair, sources, targets) if len(sources) == len(targets) else [pair]:
            yield part, line


def why_unfit(source: Sequence[str], target: Sequence[str]) -> str:
    """Returns the reason why a pair cannot be learned from, or an empty string if it can."""
    shortest, longest = sorted(map(_length, (source, target)))
    if longest > LONGEST_SENTENCE and shortest:
        return f"it has {longest} words and the limit is {LONGEST_SENTENCE}; split it into sentences"
    return "" if shortest else "one side has only punctuation"


def _length(words: Sequence[str]) -> int:
    """Counts words. In a script without spaces, two letters count as one."""
    return sum(-(-len(graphemes(word)) // 2) if is_unspaced(word) else 1 for word in words)
