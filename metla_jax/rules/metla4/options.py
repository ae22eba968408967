"""An option is one way to translate a run of a sentence's words. It is measured here, in that sentence."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import add, mul
from typing import NamedTuple

from metla_jax.rules.metla4.affixes import with_affix
from metla_jax.rules.metla4.fragments import LONGEST_FRAGMENT, Place
from metla_jax.rules.metla4.offers import USUAL_TURNS, Offer
from metla_jax.rules.metla4.resources import Resources
from metla_jax.rules.metla4.statements import Alternative, Pieces, slot, slot_class, without_slots
from metla_jax.rules.metla4.usage import View
from metla_jax.rules.metla4.weights import Weights
from metla_jax.rules.tracing.derivation import Taken
from metla_jax.rules.tracing.novel import Novel
from metla_jax.text.pieces import END, GLUE, QUESTION, letters

Span = tuple[int, int]

_MOST_OPTIONS, _MOST_FILLERS, _MOST_KIN = 8, 3, 3
_RARE = 4  # Uses. Such a word also gets the translations of its other forms.
_RARE_IN_A_SLOT, _LONGEST_WITH_SLOT = 40, 5  # A commoner word has fragments of its own.
_SAME_WORD, _SAME_CLASS, _SAME_EDGE, _SHARED_WORDS = 1.7, 0.5, 0.85, 3.0  # How alike an example's context is.
_SECOND_NEIGHBOUR = 0.4  # What a word counts for that is next but one.
_TURNS = tuple(map(math.log, USUAL_TURNS))


class Origin(NamedTuple):
    """An origin says what allows an option."""

    # "line", "fragment", "affix" or "added"; "copy"; or "written" for what a pattern or a new word says.
    kind: str
    source: Pieces = ()  # Of its line, or of the line of the word's kin.
    affix: str = ""
    example: int | None = None  # The one that has it and is most like the sentence.
    seen: float = 0.0


@dataclass(eq=False, slots=True)
class Option:
    """An option says `pieces` for the words from `start` to `end`. An added word has 0 for both."""

    start: int
    end: int
    pieces: Pieces
    origin: Origin
    measures: Sequence[float]  # The first of `MEASURES`.
    views: Sequence[View]
    turns: Sequence[float] = _TURNS
    score: float = 0.0
    estimate: float = 0.0  # With a guess at its usage.
    filler: "Option | None" = None  # What its slot says.
    slot_place: int | None = None  # Where that begins among its pieces.
    unsaid: Sequence[str] = ()  # Its words that another option has to translate.


class Options:
    """Collects the options of one sentence: `spans` for its words, and the words that may be `added`."""

    def __init__(
        self, resources: Resources, weights: Weights, words: Sequence[str], classes: Sequence[str]
    ) -> None:
        self._resources, self._weights = resources, weights
        self._words, self._classes = tuple(words), classes
        uses, total = resources.attested.sources, (len(resources.examples) or resources.usage.counts[END]) + 1
        self._rarities = {word: math.log(1 + total / (uses[word] + 1)) for word in words}
        self._foretold: dict[str, tuple[float, ...]] = {}
        self._overlaps: dict[int, float] = {}
        self.spans: dict[Span, list[Option]] = {}
        for start in range(len(words)):
            self._keep(start, start + 1, list(self._of_word(start)))
        for start in range(len(words)):
            for end in range(
                start + 2, min(len(words), start + max(LONGEST_FRAGMENT, resources.longest)) + 1
            ):
                self._keep(start, end, [*self._offered(start, end), *self._with_slot(start, end)])
        self.added = [
            self._measured(0, 0, pieces, Origin("added"), self._plain((), pieces, max(seen, 1) / total))
            for pieces, seen in resources.entries.get((), ())
            if len(words) > 1 and not any(resources.attested.is_invented(piece, words) for piece in pieces)
        ]

    def _keep(self, start: int, end: int, options: list[Option]) -> None:
        best = {
            o.pieces: o
            for o in sorted(options, key=lambda o: (o.origin.source in self._resources.binding, o.estimate))
        }
        if best:
            ranked = sorted(best.values(), key=lambda option: -option.estimate)
            binding = [
                option
                for option in ranked
                if option.origin.source in self._resources.binding and end > start + 1
            ]
            complete = [option for option in ranked if not option.unsaid][:1]
            self.spans[start, end] = binding or list(dict.fromkeys(ranked[:_MOST_OPTIONS] + complete))

    def _of_word(self, at: int) -> Iterator[Option]:
        word, resources = self._words[at], self._resources
        if isinstance(word, Novel):
            yield self._measured(
                at, at + 1, said_by(word), Origin("copy" if word.is_copied else "written"), Offer()
            )
            return
        yield from (offered := list(self._offered(at, at + 1)))
        is_open = (word,) not in resources.binding and not resources.corrections.gone((word,))
        guessed = (
            list(self._of_kin(at))
            if is_open and (resources.attested.sources[word] < _RARE or not offered)
            else []
        )
        yield from guessed
        if not (offered or guessed):
            yield self._measured(
                at, at + 1, (word,) * (word != QUESTION and GLUE not in word), Origin("copy"), Offer()
            )

    def _offered(self, start: int, end: int, source: Pieces = ()) -> Iterator[Option]:
        """Yields what is offered for a span's words. With a `source` that has a slot, that is left unsaid."""
        source = source or self._words[start:end]
        offers, places = self._resources.offers.of(source)
        if not offers or any(isinstance(word, Novel) for word in source):
            return
        likeness = {place: self._likeness(place, start, end) for place in places}
        total = sum(likeness.values())
        mean = total / len(places) if places else 1.0
        # Where a word has a line, what else an example has for it holds only beside a neighbour like its own.
        needs_neighbour = len(source) == 1 and source in self._resources.entries
        for items, offer in offers.items():
            if (
                needs_neighbour
                and not self._resources.attested.owed(source[0])
                and not offer.is_line
                and not any(self._has_like_neighbour(p, start) for p in offer.places)
            ):
                continue
            if any(self._resources.attested.is_invented(piece, self._words) for piece in offer.borrowed):
                continue
            near = sum(map(likeness.__getitem__, offer.places))
            context = math.log((near + mean * math.exp(offer.frequency)) / (total + mean))
            example = max(offer.places, key=likeness.__getitem__).example if offer.places else None
            origin = Origin(
                "line" if offer.is_line else "fragment", source * offer.is_line, "", example, offer.seen
            )
            gap = next((at for at, item in enumerate(items) if slot_class(item)), None)
            option = self._measured(
                start, end, without_slots(items), origin, offer, context, offer.turns, gap is not None
            )
            option.slot_place, option.unsaid = gap, offer.unsaid
            yield option

    def _of_kin(self, at: int) -> Iterator[Option]:
        """Yields the translations of the word's other forms, each with what its affix may say."""
        resources, word = self._resources, self._words[at]
        for kin, affix in resources.kin_of(word)[:_MOST_KIN]:
            endings = resources.affixes[affix].alternatives if affix else (Alternative(()),)
            offers = [
                (p, offer) for p, offer in resources.offers.of((kin,)).offers.items() if p and offer.is_line
            ]
            for pieces, offer in offers[:_MOST_KIN]:
                for ending, chance in _chances(endings):
                    said = with_affix(pieces, ending, resources.usage.counts)
                    guess = replace(offer, frequency=offer.frequency + math.log(chance))
                    yield self._measured(
                        at,
                        at + 1,
                        said,
                        Origin("affix", (kin,), affix, None, offer.seen),
                        guess,
                    )

    def _with_slot(self, start: int, end: int) -> Iterator[Option]:
        """Yields phrases and fragments with a slot, each filled with the best translations of its word."""
        resources, words = self._resources, self._words[start:end]
        for at, name in enumerate(self._classes[start:end]):
            source = (*words[:at], slot(name), *words[at + 1 :])
            is_rare = (
                resources.attested.sources[words[at]] < _RARE_IN_A_SLOT and len(words) <= _LONGEST_WITH_SLOT
            )
            if not (is_rare or source in resources.entries):
                continue
            fillers = [option for option in self.spans[start + at, start + at + 1] if option.pieces]
            for frame in sorted(self._offered(start, end, source), key=lambda option: -option.estimate)[
                :_MOST_FILLERS
            ]:
                to = frame.slot_place
                for filler in fillers[:_MOST_FILLERS]:
                    pieces = (*frame.pieces[:to], *filler.pieces, *frame.pieces[to:])
                    views = (*frame.views[:to], *filler.views, *frame.views[to:])
                    measures = list(map(add, frame.measures, filler.measures))
                    yield self._scored(
                        Option(
                            start,
                            end,
                            pieces,
                            frame.origin,
                            measures,
                            views,
                            frame.turns,
                            0,
                            0,
                            filler,
                            to,
                            (*frame.unsaid, *filler.unsaid),
                        )
                    )

    def _plain(self, source: Pieces, target: Pieces, chance: float) -> Offer:
        return Offer(
            2, True, frequency=math.log(chance), agreement=self._resources.attested.agreement(source, target)
        )

    def _likeness(self, place: Place, start: int, end: int) -> float:
        """Weighs an example by the neighbours of the run, and by the words it shares with the sentence."""
        source, words = self._resources.examples[place.example].source, self._words
        if place.example not in self._overlaps:
            shared = sum(rarity for word, rarity in self._rarities.items() if word in source)
            self._overlaps[place.example] = _SHARED_WORDS * shared / sum(self._rarities.values())
        likeness = self._overlaps[place.example]
        for step, here, there in (-1, start - 1, place.start - 1), (1, end, place.start + end - start):
            for share in 1, _SECOND_NEIGHBOUR:
                if not (0 <= here < len(words) and 0 <= there < len(source)):
                    likeness += (
                        share * _SAME_EDGE * (not (0 <= here < len(words) or 0 <= there < len(source)))
                    )
                    break
                if source[there] == words[here]:
                    likeness += share * _SAME_WORD
                elif self._resources.classes.get(source[there]) == self._classes[here]:
                    likeness += share * _SAME_CLASS
                here, there = here + step, there + step
        return math.exp(likeness)

    def _has_like_neighbour(self, place: Place, at: int) -> bool:
        source, classes = self._resources.examples[place.example].source, self._resources.classes
        return any(
            classes.get(source[place.start + side]) == self._classes[at + side]
            for side in (-1, 1)
            if 0 <= place.start + side < len(source) and 0 <= at + side < len(self._words)
        )

    def _measured(
        self,
        start: int,
        end: int,
        pieces: Pieces,
        origin: Origin,
        offer: Offer,
        context: float | None = None,
        turns: Sequence[float] = _TURNS,
        has_slot: bool = False,
    ) -> Option:
        foretold = [0.0] * 6
        for piece in pieces:
            if piece not in self._foretold:
                attested = self._resources.attested
                self._foretold[piece] = (
                    *attested.foretold(piece, list(self._rarities)),
                    *attested.missed(piece, self._rarities),
                )
            foretold = list(map(add, foretold, self._foretold[piece]))
        measures = (
            offer.frequency,
            offer.frequency if context is None else context,
            offer.exclusiveness,
            *offer.agreement,
            *foretold,
            offer.leftover,
            offer.seen == 1,
            origin.kind == "fragment",
            has_slot,
            not (pieces or has_slot),
            origin.kind == "added",
            origin.kind == "affix",
            1,
            len(pieces),
            sum(GLUE in piece for piece in pieces),
            sum(len(letters(piece)) for piece in pieces) / 4,
        )
        views = [self._resources.usage.view(piece, self._classes[start]) for piece in pieces]
        return self._scored(Option(start, end, pieces, origin, measures, views, turns))

    def _scored(self, option: Option) -> Option:
        weights, usage = self._weights, self._resources.usage
        (words, classes, endings), _ = usage.score(usage.unknown, option.views)
        option.score = sum(map(mul, option.measures, weights))
        option.estimate = (
            option.score
            + weights.word_usage * words
            + weights.class_usage * classes
            + weights.ending_usage * endings
        )
        return option


def said_by(word: Novel) -> Pieces:
    """Returns the translation that a word brings along, from a pattern or from another section."""
    return tuple(word.step.pieces) if isinstance(word, Taken) and word.step else word.phrase


def _chances(alternatives: Sequence[Alternative]) -> Iterator[tuple[Pieces, float]]:
    total = sum(max(seen, 1) for _, seen in alternatives)
    return ((pieces, (max(seen, 1) - 0.5) / (total + 0.5)) for pieces, seen in alternatives)
