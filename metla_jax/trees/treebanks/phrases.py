"""Builds phrases from a dependency tree. Each head takes its dependents in turn, the closest-bound first."""

from collections.abc import Sequence
from dataclasses import replace

from metla_jax.trees.treebanks.tree import HEAD, TOP, Tree, plain_function

_PHRASES = {
    "NOUN": "NP",
    "PROPN": "NP",
    "PRON": "NP",
    "NUM": "NP",
    "VERB": "VP",
    "AUX": "VP",
    "ADJ": "AP",
    "ADV": "ADVP",
}
_TIERS = (
    ("flat", "fixed", "compound", "goeswith"),
    ("amod", "nummod"),
    (),  # All others.
    ("det", "aux", "cop"),
    ("nsubj", "csubj", "expl"),
    ("case", "mark", "cc", "punct"),
)
_TIER_OF = {function: tier for tier, functions in enumerate(_TIERS) for function in functions}
_SMALL_WORDS = {*_TIERS[3], *_TIERS[5], "fixed"}


def phrases_of(words: Sequence[Tree], heads: Sequence[int]) -> Tree:
    """Builds the tree of words that have their functions. `heads` counts from 0, with -1 for a root."""
    heads = _projective(heads)
    children: dict[int, list[int]] = {at: [] for at in range(-1, len(words))}
    for at, head in enumerate(heads):
        children[head].append(at)

    def tier(at: int) -> int:
        return _TIER_OF.get(plain_function(words[at].function), 2)

    def phrase(at: int) -> Tree:
        word = words[at]
        case = f".{word.features['Case']}" if "Case" in word.features else ""
        node, label = replace(word, label=word.label + case, function=HEAD), _PHRASES.get(word.label, "XP")
        left, right = (
            [child for child in children[at] if child < at],
            [child for child in children[at] if child > at][::-1],
        )
        if plain_function(word.function) not in _SMALL_WORDS:
            node = Tree(label + case, children=(node,))
        while left or right:
            side = left if not right or (left and tier(left[-1]) < tier(right[-1])) else right
            other = phrase(side.pop())
            label = {"case": "PP", "nsubj": "S", "csubj": "S"}.get(plain_function(other.function), label)
            node = Tree(label + case, children=(other, node) if side is left else (node, other))
        node.function = word.function
        return node

    return Tree(TOP, children=tuple(map(phrase, children[-1])))


def _projective(given: Sequence[int]) -> list[int]:
    """Lifts each arc that crosses another to its head's head, the shortest first."""
    heads = list(given)

    def is_under(at: int, head: int) -> bool:
        while at not in (head, -1):
            at = heads[at]
        return at == head

    while True:
        spans = sorted(
            (abs(at - head), at, head) for at, head in enumerate(heads) if head >= 0 and abs(at - head) > 1
        )
        crossing = (
            at
            for _, at, head in spans
            if not all(is_under(n, head) for n in range(min(at, head) + 1, max(at, head)))
        )
        if (at := next(crossing, -1)) < 0:
            return heads
        heads[at] = heads[heads[at]]
