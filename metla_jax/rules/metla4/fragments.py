"""A fragment is a run of source words in an example, with the run of target pieces that translates it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from metla_jax.rules.metla4.statements import Example, Pieces, slot, slot_class

LONGEST_FRAGMENT = 10
FOLLOWS, GOES_BACK, SKIPS = range(3)  # How a run of words stands to the one that is translated before it.
_MOST_PLACES = 100  # Of a common phrase, only so many are read.
_MOST_REMEMBERED = 20_000


class Place(NamedTuple):
    """A run of words begins at this place in this example."""

    example: int
    start: int


class Fragments:
    """Finds runs of words in the examples, and reads their translations off the links."""

    def __init__(self, examples: Sequence[Example], classes: Mapping[str, str]) -> None:
        self._examples = examples
        self._slots = {word: slot(name) for word, name in classes.items()}
        self._words: dict[str, list[Place]] = defaultdict(list)
        self.targets_of: list[list[list[int]]] = [[[] for _ in example.source] for example in examples]
        self.sources_of: list[list[list[int]]] = [[[] for _ in example.target] for example in examples]
        for number, example in enumerate(examples):
            for at, word in enumerate(example.source):
                self._words[word].append(place := Place(number, at))
                self._words[self._slots.get(word, "")].append(place)
            for at, to in sorted(example.links):
                self.targets_of[number][at].append(to)
                self.sources_of[number][to].append(at)
        self._places: dict[Pieces, list[Place]] = {}

    def places(self, words: Pieces) -> list[Place]:
        """Returns all the places where the examples have these words. A slot fits any word of its class."""
        if len(words) == 1:
            return self._words.get(words[0], [])
        if (known := self._places.get(words)) is not None:
            return known
        if len(self._places) > _MOST_REMEMBERED:
            self._places.clear()
        last, item = len(words) - 1, words[-1]
        if slot_class(words[0]):  # A class has far more places than a word.
            last, item, shift, rest = 0, words[0], -1, words[1:]
        else:
            shift, rest = 0, words[:-1]
        found = self._places[words] = []
        for number, start in self.places(rest):
            source, at = self._examples[number].source, start + shift + last
            if 0 <= at < len(source) and (source[at] == item or self._slots.get(source[at]) == item):
                found.append(Place(number, start + shift))
        return found

    def some_places(self, words: Pieces) -> list[Place]:
        """Returns places that are spread over the examples, and all of them if they are few."""
        places = self.places(words)
        return places[:: 1 + len(places) // _MOST_PLACES]

    def projection(self, place: Place, length: int) -> tuple[int, int] | None:
        """Returns where a run's translation starts and ends, or None if other words are linked into it."""
        targets, sources = self.targets_of[place.example], self.sources_of[place.example]
        start, end = place.start, place.start + length
        if not (linked := [to for tos in targets[start:end] for to in tos]):
            return None
        first, last = min(linked), max(linked) + 1
        is_mixed = any(not start <= at < end for ats in sources[first:last] for at in ats)
        return None if is_mixed or last - first > 2 * length + 3 else (first, last)

    def with_slot(self, place: Place, at: int, first: int, last: int, item: str) -> Pieces | None:
        """Returns a run's translation with a slot for that of its word `at`, unless that has a gap."""
        target, tos = self._examples[place.example].target, self.targets_of[place.example][place.start + at]
        if not (tos and tos[-1] - tos[0] + 1 == len(tos)) or any(
            len(self.sources_of[place.example][to]) > 1 for to in tos
        ):
            return None
        return (*target[first : tos[0]], item, *target[tos[-1] + 1 : last])

    def turn(self, place: Place, first: int) -> int:
        """Tells how a run whose translation starts at `first` stands to what is translated before it."""
        targets, sources = self.targets_of[place.example], self.sources_of[place.example]
        said = next((ats for ats in reversed(sources[:first]) if ats), [-1])
        before = next((at for at in reversed(range(place.start)) if targets[at]), -1)
        return FOLLOWS if before in said else GOES_BACK if said[0] > place.start else SKIPS
