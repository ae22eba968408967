"""Unifies the functional structures of a derivation, and tests LFG's three conditions on the result.

A phrase shares its head's structure, and each dependent's is the value of its function. Nothing can add to a
dependent once it is placed. So a phrase passes on only its agreement features, its frame and its arguments.
"""

import functools
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import product
from typing import NamedTuple

from metla_jax.trees.treebanks.tree import GOVERNED, HEAD, Tree, Word, plain_function

FRAME = "frame"  # The feature that lists a predicate's arguments, as in nsubj+obj.
Agreement = tuple[str, str]  # A function, and a feature that it shares with its head.

_AGREEING_FUNCTIONS, _AGREEING_FEATURES = ("nsubj", "det", "amod"), ("Number", "Person", "Gender", "Case")
_LEAST_AGREEMENT = 0.95


class Summary(NamedTuple):
    """Holds as much of a phrase's functional structure as the phrases above it can see."""

    features: frozenset[tuple[str, str]] = frozenset()
    frame: frozenset[str] | None = None  # None for a word of which nothing is known.
    arguments: frozenset[str] = frozenset()

    @property
    def is_complete(self) -> bool:
        return self.frame is None or self.frame <= self.arguments

    @property
    def is_coherent(self) -> bool:
        return self.frame is None or self.arguments <= self.frame


class Unified(NamedTuple):
    """Holds the structure that unification gave, and what it had to leave out."""

    summary: Summary
    discarded: tuple[str, ...] = ()  # The features that clashed, and that Discard had to take out.


def agreements_in(tops: Sequence[Word]) -> list[Agreement]:
    """Finds the agreements that nearly always hold where both words have the feature, in several values."""
    values: dict[Agreement, Counter[tuple[str, str | None]]] = defaultdict(Counter)
    for head in (word for top in tops for word in top.words):
        for word, name in product(head.children, _AGREEING_FEATURES):
            if name in word.features and _may_agree(word, head):
                values[plain_function(word.function), name][word.features[name], head.features.get(name)] += 1

    def holds(counts: Counter[tuple[str, str | None]]) -> bool:
        stated = sum(count for (_, head), count in counts.items() if head)
        same = sum(count for (value, head), count in counts.items() if value == head)
        return len({value for value, _ in counts}) > 1 and same >= _LEAST_AGREEMENT * stated > 0

    return sorted(key for key, counts in values.items() if holds(counts))


def annotate(top: Word, agreements: Collection[Agreement]) -> None:
    """Gives each word its frame, and a verb the features of its subject that it does not show, in place."""
    for word in top.words:
        features, frame = dict(word.features), []
        for child in word.children:
            if (function := plain_function(child.function)) in frame:
                child.spine[-1].function = f"second-{function}"  # Uniqueness would rule the tree itself out.
            elif function in GOVERNED:
                frame.append(function)
            if function == "nsubj" and _may_agree(child, word):
                features = {
                    name: value for name, value in child.features.items() if (function, name) in agreements
                } | features
        word.spine[0].features = features | ({FRAME: "+".join(sorted(frame))} if frame else {})


@functools.lru_cache(1 << 17)
def unify(tree: Tree, fillers: tuple[Summary, ...], agreements: frozenset[Agreement]) -> Unified | None:
    """Unifies a fragment with its fillers. Returns None if uniqueness, completeness or coherence fails."""
    if not tree.children:
        if tree.slot and not tree.takes_lemma:
            return Unified(fillers[tree.slot - 1])
        shared = {name for _, name in agreements}
        stated = frozenset(pair for pair in tree.features.items() if pair[0] in shared)
        return Unified(Summary(stated, frozenset(filter(None, tree.features.get(FRAME, "").split("+")))))
    parts = [(child, unified) for child in tree.children if (unified := unify(child, fillers, agreements))]
    if len(parts) < len(tree.children):
        return None
    discarded = [name for _, unified in parts for name in unified.discarded]
    head = next((unified.summary for child, unified in parts if child.function == HEAD), Summary())
    features, arguments = dict(head.features), set(head.arguments)
    for function, part in (
        (plain_function(child.function), unified.summary)
        for child, unified in parts
        if child.function != HEAD
    ):
        if not part.is_complete or function in arguments:
            return None
        arguments |= {function}.intersection(GOVERNED)
        if function != "nsubj" or _is_verbal(tree):
            for name, value in sorted(pair for pair in part.features if (function, pair[0]) in agreements):
                discarded += [name] * (features.setdefault(name, value) != value)
    summary = Summary(frozenset(features.items()), head.frame, frozenset(arguments))
    return Unified(summary, tuple(discarded)) if summary.is_coherent else None


def _may_agree(word: Word, head: Word) -> bool:
    function = plain_function(word.function)
    return function in _AGREEING_FUNCTIONS and (function != "nsubj" or head.tag.startswith(("V", "AUX")))


def _is_verbal(phrase: Tree) -> bool:
    """Tells whether a verb heads the phrase. A noun that is a predicate need not agree in number."""
    return any(child.function == HEAD and child.label.startswith(("V", "AUX")) for child in phrase.children)
