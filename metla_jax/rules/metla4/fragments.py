"""A fragment is a run of source words in an example, with the run of target pieces that translates it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from metla_jax.rules.metla4.statements import Example, Pieces

LONGEST_FRAGMENT = 6
FOLLOWS, GOES_BACK, SKIPS = range(3)  # How a run of words stands to the one that is translated before it.
_MOST_PLACES = 100  # Of a common phrase, only so many are read.
_MOST_REMEMBERED = 20_000


class Place(NamedTuple):
    """A run of words begins at this place in this example."""

    example: int
    start: int


class Fragments:
    """Finds runs of words in the examples, and reads their translations off the links."""

    def __init__(self, examples: Sequence[Example]) -> None:
        self._examples = examples
        self._words: dict[str, list[Place]] = defaultdict(list)
        self.targets_of: list[list[list[int]]] = [[[] for _ in example.source] for example in examples]
        self.sources_of: list[list[list[int]]] = [[[] for _ in example.target] for example in examples]
        for number, example in enumerate(examples):
            for at, word in enumerate(example.source):
                self._words[word].append(Place(number, at))
            for at, to in sorted(example.links):
                self.targets_of[number][at].append(to)
                self.sources_of[number][to].append(at)
        self._places: dict[Pieces, list[Place]] = {}

    def places(self, words: Pieces) -> list[Place]:
        """Returns all the places where the examples have these words."""
        if len(words) == 1:
            return self._words.get(words[0], [])
        if (known := self._places.get(words)) is not None:
            return known
        if len(self._places) > _MOST_REMEMBERED:
            self._places.clear()
        last, examples, word = len(words) - 1, self._examples, words[-1:]
        found = self._places[words] = [
            place
            for place in self.places(words[:-1])
            if examples[place.example].source[place.start + last : place.start + last + 1] == word
        ]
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

    def turn(self, place: Place, first: int) -> int:
        """Tells how a run whose translation starts at `first` stands to what is translated before it."""
        targets, sources = self.targets_of[place.example], self.sources_of[place.example]
        said = next((ats for ats in reversed(sources[:first]) if ats), [-1])
        before = next((at for at in reversed(range(place.start)) if targets[at]), -1)
        return FOLLOWS if before in said else GOES_BACK if said[0] > place.start else SKIPS
