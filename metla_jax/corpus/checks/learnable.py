"""Which pairs the models can learn from."""

from collections.abc import Iterable, Iterator, Sequence

from metla_jax.corpus.pairs import Pair
from metla_jax.text.pieces import graphemes, is_unspaced
from metla_jax.text.tokens import split_line

LONGEST_SENTENCE = 200  # Words. Ordering costs the square of the length, so one paragraph could stall a run.


def sentence_pairs(pairs: Iterable[tuple[Pair, int]]) -> Iterator[tuple[Pair, int]]:
    """Translation goes sentence by sentence, so a line is split here too, where its two sides split alike."""
    for pair, line in pairs:
        sources, targets = map(split_line, pair)
        for part in map(Pair, sources, targets) if len(sources) == len(targets) else [pair]:
            yield part, line


def why_unfit(source: Sequence[str], target: Sequence[str]) -> str:
    """Empty for a pair that can be learned from."""
    shortest, longest = sorted(map(_length, (source, target)))
    if longest > LONGEST_SENTENCE and shortest:
        return f"it has {longest} words and the limit is {LONGEST_SENTENCE}; split it into sentences"
    return "" if shortest else "one side has only punctuation"


def _length(words: Sequence[str]) -> int:
    """In a script without spaces, two letters count as a word."""
    return sum(-(-len(graphemes(word)) // 2) if is_unspaced(word) else 1 for word in words)
