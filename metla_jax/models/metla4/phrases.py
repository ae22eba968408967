"""Phrases that recur, and that do not translate word by word, become lines here. Some have a slot."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from metla_jax.models.metla4.dictionary import Entries
from metla_jax.rules.metla4.attested import Attested
from metla_jax.rules.metla4.fragments import Fragments, Place
from metla_jax.rules.metla4.statements import (
    MARKS,
    Alternative,
    Example,
    Pieces,
    slot,
    slot_class,
    without_slots,
)
from metla_jax.text.pieces import GLUE
from metla_jax.text.tokens import is_mark

_LONGEST, _LONGEST_WITH_SLOT = 5, 3
_MOST_ALTERNATIVES = 4
_FEWEST_SENTENCES, _FEWEST_FILLERS = 2, 3
_LEAST_SHARE = 0.12  # Of the source's uses.
_FIXED_SHARE = 0.6  # A phrase that is so often translated one way may have a word that says nothing.


class _Use(NamedTuple):
    example: int
    source: Pieces
    target: Pieces
    witness: Pieces  # The sentence or, for a phrase with a slot, the word in it.
    is_whole: bool  # Each word that is usually translated has a link.


def learn_phrases(
    examples: Sequence[Example],
    words: Entries,
    classes: Mapping[str, str],
    attested: Attested,
    fragments: Fragments,
    most: int,
) -> Entries:
    """Returns up to `most` phrases, the most useful first."""
    silent = {source[0] for source, line in words.items() if source and not line[0].pieces}
    said: dict[Pieces, dict[Pieces, list[_Use]]] = defaultdict(lambda: defaultdict(list))
    for number, example in enumerate(examples):
        for use in _uses(number, example, classes, silent, fragments):
            said[use.source][use.target].append(use)
    ranked = []
    for source, targets in said.items():
        line, worth = [], 0
        for target, uses in sorted(targets.items(), key=lambda item: -len(item[1]))[:_MOST_ALTERNATIVES]:
            if len(uses) > 1 and _is_true(uses, len(fragments.places(source)), attested):
                line.append(Alternative(target, len(uses)))
                worth += len({use.witness for use in uses}) * (not _is_literal(source, target, words))
        if worth:
            ranked.append((-worth / len(source) ** 0.5, source, tuple(line)))
    return {source: line for _, source, line in sorted(ranked)[:most]}


def _uses(
    number: int, example: Example, classes: Mapping[str, str], silent: set[str], fragments: Fragments
) -> Iterator[_Use]:
    """Yields an example's phrases that recur: each as it is, and with a slot for each of its words."""
    targets = fragments.targets_of[number]
    for start in range(len(example.source)):
        for end in range(start + 2, min(start + _LONGEST, len(example.source)) + 1):
            source, place = example.source[start:end], Place(number, start)
            if len(source) > _LONGEST_WITH_SLOT and len(fragments.places(source)) < 2:
                break
            is_loose = any(
                classes[example.source[at]] == MARKS and not targets[at] for at in (start, end - 1)
            )
            if is_loose or not (span := fragments.projection(place, len(source))):
                continue
            is_whole = all(
                tos or word in silent for word, tos in zip(source, targets[start:end], strict=True)
            )
            yield _Use(number, source, example.target[span[0] : span[1]], example.source, is_whole)
            for at, word in enumerate(source if len(source) <= _LONGEST_WITH_SLOT else ()):
                item = slot(classes[word])
                target = fragments.with_slot(place, at, *span, item)
                if target and target[1:] and classes[word] != MARKS:
                    yield _Use(number, (*source[:at], item, *source[at + 1 :]), target, (word,), is_whole)


def _is_true(uses: Sequence[_Use], total: int, attested: Attested) -> bool:
    """Tells whether a translation recurs in different sentences, and neither loses nor invents a word."""
    words, pieces = without_slots(uses[0].source), without_slots(uses[0].target)
    witnesses, share = len({use.witness for use in uses}), len(uses) / total
    is_whole = 2 * sum(use.is_whole for use in uses) > len(uses)
    return (
        witnesses >= (_FEWEST_SENTENCES if words == uses[0].source else _FEWEST_FILLERS)
        and share >= _LEAST_SHARE
        and (is_whole or (share >= _FIXED_SHARE and witnesses > _FEWEST_SENTENCES))
        and not any(is_mark(piece) and piece != "," and GLUE not in piece for piece in (*words, *pieces))
        and not any(attested.is_invented(piece, words, [use.example for use in uses]) for piece in pieces)
        and not any(attested.is_lost(word, pieces) for word in words)
    )


def _is_literal(source: Pieces, target: Pieces, words: Entries) -> bool:
    """Tells whether the target is the usual translations of the source's words, in their order."""
    if not source:
        return not target
    if slot_class(source[0]):
        return target[:1] == source[:1] and _is_literal(source[1:], target[1:], words)
    return any(
        target[: len(pieces)] == pieces and _is_literal(source[1:], target[len(pieces) :], words)
        for pieces, _ in words.get(source[:1], ())[:2]
    )
