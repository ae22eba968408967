"""This aligner learns from one pair at a time, above all from the links that a person has made."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

from rapidfuzz import process
from rapidfuzz.distance import Indel

from metla_jax.lexical.counting import dice_coefficient

Links = tuple[tuple[int, int], ...]  # A place in the source and one in the target, counted from 0.

_LEAST_LIKENESS = 0.6  # Of two forms of a word.
_LEAST_DICE = 0.6
_SHORTEST_STEM = 3


class IncrementalAligner:
    """It links only the words that it has evidence for, and so links nothing at first."""

    def __init__(self) -> None:
        self._linked: dict[str, Counter[str]] = defaultdict(Counter)
        self._seen: Counter[str] = Counter()  # Target words, in pairs that have links.
        self._sources: dict[str, set[Hashable]] = defaultdict(set)  # The sentences that have each word.
        self._targets: dict[str, set[Hashable]] = defaultdict(set)

    def count(
        self, sentence: Hashable, source: Sequence[str], target: Sequence[str], links: Links, sign: int = 1
    ) -> None:
        """Learns from a pair, which may have no links. A sign of -1 takes it back.

        `sentence` identifies the source. Its translations count as one meeting of two words, and must all be
        taken back together.
        """
        links, change = links or _forced_links(source, target), set.add if sign > 0 else set.discard
        for at, to in links:
            self._linked[source[at]][target[to]] += sign
        for word in target if links else ():
            self._seen[word] += sign
        for index, words in (self._sources, source), (self._targets, target):
            for word in words:
                change(index[word], sentence)

    def align(self, source: Sequence[str], target: Sequence[str]) -> Links:
        """Links the surest words first, and among equals those that stand nearest."""
        if links := _forced_links(source, target):
            return links
        evidence = {(key, word): self._evidence(key, word) for key in set(source) for word in set(target)}
        candidates = sorted(
            (-evidence[key, word], abs(at / len(source) - to / len(target)), at, to)
            for at, key in enumerate(source)
            for to, word in enumerate(target)
            if evidence[key, word]
        )
        found: dict[int, int] = {}
        for _, _, at, to in candidates:
            if to not in found and at not in found.values():
                found[to] = at
        for score, _, at, to in candidates:
            if score <= -1:  # A word takes a second partner only if the two have been linked before.
                found.setdefault(to, at)
        return tuple(
            sorted([*((at, to) for to, at in found.items()), *self._left_over(source, target, found)])
        )

    def _evidence(self, key: str, word: str) -> float:
        """Scores a source word with a target word: over 1 if they were linked before, 0 for no evidence."""
        forms = self._linked.get(key, Counter())
        if (times := forms[word]) and 3 * times >= self._seen[word]:
            return 1 + times / self._seen[word]
        known = [form for form, count in forms.items() if count and 2 * count >= self._seen[form]]
        if self._seen[word]:
            return 0
        if any(len(form) >= _SHORTEST_STEM and form in word for form in known):
            return 0.9
        nearest = process.extractOne(
            word, known, scorer=Indel.normalized_similarity, score_cutoff=_LEAST_LIKENESS
        )
        if nearest:
            return 0.9 * nearest[1]
        one, other = self._sources.get(key, set()), self._targets.get(word, set())
        dice = dice_coefficient(shared, len(one), len(other)) if (shared := len(one & other)) > 1 else 0
        return dice / 2 if dice >= _LEAST_DICE else 0

    def _left_over(
        self, source: Sequence[str], target: Sequence[str], found: dict[int, int]
    ) -> Iterator[tuple[int, int]]:
        """Links the one new word on each side, when the rest is accounted for."""
        ats = [at for at, key in enumerate(source) if at not in found.values() and not self._sources.get(key)]
        tos = [to for to, word in enumerate(target) if to not in found and not self._seen[word]]
        if found and len(ats) == len(tos) == 1:
            yield ats[0], tos[0]


def _forced_links(source: Sequence[str], target: Sequence[str]) -> Links:
    """If either side is one word, there is nothing to choose."""
    is_forced = len(source) == 1 or len(target) == 1
    return tuple((at, to) for at in range(len(source)) for to in range(len(target))) if is_forced else ()
