"""Phrases that recur, and that do not translate word by word, become lines here. Some have a slot."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from metla_jax.models.metla4.dictionary import Entries
from metla_jax.rules.metla4.attested import Attested
from metla_jax.rules.metla4.fragments import Fragments, Place
from metla_jax.rules.metla4.statements import MARKS, Alternative, Example, Pieces, slot, slot_class

_LONGEST, _LONGEST_WITH_SLOT = 4, 3
_MOST_ALTERNATIVES = 4
_FEWEST_FILLERS = 3
_LEAST_SHARE = 0.15


def learn_phrases(
    examples: Sequence[Example],
    words: Entries,
    classes: Mapping[str, str],
    attested: Attested,
    fragments: Fragments,
    most: int,
) -> Entries:
    """Returns up to `most` phrases, the most useful first."""
    said: dict[Pieces, Counter[Pieces]] = defaultdict(Counter)
    fillers: dict[tuple[Pieces, Pieces], set[str]] = defaultdict(set)
    for number, example in enumerate(examples):
        for source, target, filler in _runs(number, example, classes, fragments):
            said[source][target] += 1
            if filler:
                fillers[source, target].add(filler)
    ranked = []
    for source, counts in said.items():
        has_slot, total = any(map(slot_class, source)), counts.total()
        line = [
            Alternative(target, count)
            for target, count in (counts.most_common(_MOST_ALTERNATIVES) if total > 1 else ())
            if count >= max(2, _LEAST_SHARE * total)
            and (not has_slot or len(fillers[source, target]) >= _FEWEST_FILLERS)
            and _is_sound(source, target, attested)
        ]
        worth = sum(
            len(fillers[source, target]) if has_slot else count
            for target, count in line
            if not _is_literal(source, target, words)
        )
        if worth:
            ranked.append((-worth / len(source) ** 0.5, source, tuple(line)))
    return {source: line for _, source, line in sorted(ranked)[:most]}


def _runs(
    number: int, example: Example, classes: Mapping[str, str], fragments: Fragments
) -> Iterator[tuple[Pieces, Pieces, str]]:
    """Yields an example's phrases: each as it is, and with a slot for the word that is yielded with it."""
    targets = fragments.targets_of[number]
    for start in range(len(example.source)):
        for end in range(start + 2, min(start + _LONGEST, len(example.source)) + 1):
            if not (span := fragments.projection(Place(number, start), end - start)):
                continue
            source, (first, last) = example.source[start:end], span
            yield source, example.target[first:last], ""
            for at, word in enumerate(source if len(source) <= _LONGEST_WITH_SLOT else ()):
                tos = targets[start + at]
                if tos and tos[-1] - tos[0] + 1 == len(tos) < last - first and classes[word] != MARKS:
                    item = slot(classes[word])
                    target = (*example.target[first : tos[0]], item, *example.target[tos[-1] + 1 : last])
                    yield (*source[:at], item, *source[at + 1 :]), target, word


def _is_sound(source: Pieces, target: Pieces, attested: Attested) -> bool:
    words, pieces = (tuple(item for item in side if not slot_class(item)) for side in (source, target))
    return not (
        any(attested.is_invented(piece, words) for piece in pieces)
        or any(attested.is_lost(word, pieces) for word in words)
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
