"""The lines and the examples offer translations for a run of words, whatever sentence it stands in."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from metla_jax.rules.metla4.attested import UNLINKED, Attested
from metla_jax.rules.metla4.corrections import Corrections
from metla_jax.rules.metla4.fragments import FOLLOWS, Fragments, Place
from metla_jax.rules.metla4.statements import Alternative, Example, Pieces, slot_class, without_slots
from metla_jax.text.pieces import GLUE

USUAL_TURNS = 0.6, 0.1, 0.3
_MOST_OFFERS, _MOST_REMEMBERED = 16, 20_000
_COUNTED_PIECES = 4
_RARE = 5  # Uses.


@dataclass(slots=True)
class Offer:
    """An offer is one translation, with its evidence."""

    seen: float = 0.0
    is_line: bool = False
    places: list[Place] = field(default_factory=list)
    turns: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])  # Counts, and in the end log chances.
    frequency: float = 0.0
    exclusiveness: float = 0.0
    leftover: float = 0.0
    borrowed: Sequence[str] = ()  # Pieces that come only of words outside the run.
    unsaid: Sequence[str] = ()  # Words that are nearly always translated, but not here.
    agreement: tuple[float, float] = (0.0, 0.0)


class Offered(NamedTuple):
    """These are a run's translations, and the places in the examples that were read for them."""

    offers: Mapping[Pieces, Offer]
    places: Sequence[Place]


class Offers:
    """Gathers a run's translations. With `rules_only`, the examples give evidence but no translation."""

    def __init__(
        self,
        entries: Mapping[Pieces, Sequence[Alternative]],
        examples: Sequence[Example],
        classes: Mapping[str, str],
        attested: Attested,
        corrections: Corrections,
        rules_only: bool,
    ) -> None:
        self._entries, self._examples, self._attested = entries, examples, attested
        self._corrections, self._rules_only = corrections, rules_only
        self._fragments = Fragments(examples, classes)
        self._addable = {piece for alternative in entries.get((), ()) for piece in alternative.pieces}
        self._known: dict[Pieces, Offered] = {}

    def of(self, words: Pieces) -> Offered:
        """Returns the commonest translations of a run."""
        if words not in self._known:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            self._known[words] = self._gathered(words)
        return self._known[words]

    def _gathered(self, words: Pieces) -> Offered:
        places, line = self._fragments.some_places(words), self._entries.get(words, ())
        if not (places or line):
            return Offered({}, ())
        offers: dict[Pieces, Offer] = defaultdict(Offer)
        uses, turns = float(len(self._fragments.places(words))), list(USUAL_TURNS)
        for place in places:
            leftover = self._leftover(place, len(words))
            for rank, (target, turn) in enumerate(self._translations(place, words)):
                offer = offers[target]
                offer.places.append(place)
                offer.seen += uses / len(places)
                offer.leftover += leftover * bool(target)
                offer.turns[turn] += 1
                turns[turn] += rank == 0
        usual = max((alternative.seen for alternative in line), default=0) / 2
        for alternative in line:
            offer = offers[alternative.pieces]
            offer.is_line, offer.seen = True, max(offer.seen, alternative.seen or usual, 1)
        uses = max(uses, sum(offers[alternative.pieces].seen for alternative in line))
        ranked = sorted(offers.items(), key=lambda item: (not item[1].is_line, -item[1].seen))
        kept = dict(
            [item for item in ranked if self._is_allowed(words, *item)][: max(_MOST_OFFERS, len(line))]
        )
        for target, offer in kept.items():
            seen = offer.seen - 0.5
            offer.leftover /= max(len(offer.places), 1)
            offer.frequency = math.log(seen / (uses + 0.5))
            rivals = self._runs[without_slots(target)]
            offer.exclusiveness = math.log(seen / (max(rivals, offer.seen) + 0.5)) * bool(target)
            offer.agreement = self._attested.agreement(without_slots(words), without_slots(target))
            if words not in self._corrections.binding:
                self._find_doubts(without_slots(words), without_slots(target), offer)
            offer.turns = [
                math.log((count + 2 * prior / sum(turns)) / (sum(offer.turns) + 2))
                for count, prior in zip(offer.turns, turns, strict=True)
            ]
        return Offered(kept, places)

    def _translations(self, place: Place, words: Pieces) -> Iterator[tuple[Pieces, int]]:
        """Yields a run's narrowest translation, and then those with an unlinked affix or small word more."""
        target, sources = self._examples[place.example].target, self._fragments.sources_of[place.example]
        length, gap = len(words), next((at for at, item in enumerate(words) if slot_class(item)), None)
        if not (span := self._fragments.projection(place, length)):
            yield from ((pieces, FOLLOWS) for pieces in (self._scattered(place) if length == 1 else ()))
            return
        first, last = span
        turn = self._fragments.turn(place, first)

        def is_loose(to: int) -> bool:
            return (
                0 <= to < len(target)
                and not sources[to]
                and (GLUE in target[to] or target[to] in self._addable)
            )

        for start in range(first, first - 1 - is_loose(first - 1), -1):
            for end in range(last, last + 1 + is_loose(last)):
                if gap is None:
                    yield target[start:end], turn
                elif (said := self._fragments.with_slot(place, gap, start, end, words[gap])) and said[1:]:
                    yield said, turn

    def _leftover(self, place: Place, length: int) -> float:
        """Adds up, for the unlinked words beside a run, the chance that each is linked elsewhere."""
        source, targets = self._examples[place.example].source, self._fragments.targets_of[place.example]
        beside = (
            at for at in (place.start - 1, place.start + length) if 0 <= at < len(source) and not targets[at]
        )
        return sum(1 - self._attested.forward(source[at], UNLINKED) for at in beside)

    def _scattered(self, place: Place) -> list[Pieces]:
        """Lists what a word may say that has no run of its own: linked pieces, or nothing, or a leftover."""
        source, target, *_ = self._examples[place.example]
        word, sources = source[place.start], self._fragments.sources_of[place.example]
        if linked := self._fragments.targets_of[place.example][place.start]:
            if any(len(sources[to]) > 1 for to in linked) and (word,) in self._entries:
                return []
            together = tuple(target[to] for to in linked)
            return list(dict.fromkeys([together, *((piece,) for piece in together)]))
        leftovers = (piece for piece, ats in zip(target, sources, strict=True) if not (ats or GLUE in piece))
        is_unsure = (word,) not in self._entries
        return [(), *((piece,) for piece in leftovers if is_unsure and self._attested.targets[piece] < _RARE)]

    def _is_allowed(self, words: Pieces, target: Pieces, offer: Offer) -> bool:
        binding = self._corrections.binding.get(words)
        if binding:
            return any(alternative.pieces == target for alternative in binding)
        if offer.is_line and len(words) == 1:
            return True
        if self._corrections.revives(words, target):
            return False
        return offer.is_line or (bool(without_slots(target)) and not self._rules_only)

    def _find_doubts(self, words: Pieces, target: Pieces, offer: Offer) -> None:
        attested, examples = self._attested, [place.example for place in offer.places]
        if offer.is_line:
            offer.unsaid = [word for word in words if not set(attested.owed(word)).issubset(target)]
        else:
            offer.borrowed = [piece for piece in target if attested.is_invented(piece, words, examples)]
            offer.unsaid = [word for word in words if attested.is_lost(word, target)]

    @cached_property
    def _runs(self) -> Counter[Pieces]:
        """Counts the short runs of pieces in the targets."""
        return Counter(
            run
            for _, target, *_ in self._examples
            for length in range(1, _COUNTED_PIECES + 1)
            for run in zip(*(target[at:] for at in range(length)), strict=False)
        )
