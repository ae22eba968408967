"""The examples' links are counted here, word by word."""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import islice

from metla_jax.rules.metla4.statements import Alternative, Example, Pieces

UNLINKED = ""
_COMMON = 8  # Uses. Of a rarer word, the examples cannot tell that it is never left out or put in.
_STEM, _ENDING = 4, 2  # Letters.
_MOST_READ, _MOST_MISSED, _LEAST_EVIDENCE = 200, 4, 0.2
_MOST_COPIES = 300
_FIRM_SHARE = 0.8  # A word that has a link so often is never left out.
_OWNED_SHARE, _COMPANION_SHARE = 0.75, 0.5
_LOOSE_SHARE = 0.25
_OWED_SHARE, _OWED_RATIO = 0.75, 5
_TELLING_SHARE, _LIFT = 0.15, 2.5


class Attested:
    """Knows how often each source piece is linked to each target piece, and how often the two just meet."""

    def __init__(self, examples: Sequence[Example]) -> None:
        links: dict[str, Counter[str]] = defaultdict(Counter)
        back: dict[str, Counter[str]] = defaultdict(Counter)
        self.sources = Counter(word for example in examples for word in example.source)
        self.targets = Counter(piece for example in examples for piece in example.target)
        self._with_source: dict[str, int] = defaultdict(int)  # A bit for each example.
        self._with_target: dict[str, int] = defaultdict(int)
        self._examples = len(examples)
        for number, (source, target, linked, _) in enumerate(examples):
            for at, to in linked:
                links[source[at]][target[to]] += 1
                back[target[to]][source[at]] += 1
            linked_sources, linked_targets = {at for at, _ in linked}, {to for _, to in linked}
            for at, word in enumerate(source):
                self._with_source[word] |= 1 << number
                links[word][UNLINKED] += at not in linked_sources
            for to, piece in enumerate(target):
                self._with_target[piece] |= 1 << number
                back[piece][UNLINKED] += to not in linked_targets
        self._with_part: dict[str, int] = defaultdict(int)
        for piece, holding in self._with_target.items():
            for part in _parts(piece):
                self._with_part[part] |= holding
        self.links, self.back = dict(links), dict(back)
        self._sources = [example.source for example in examples]
        self._companions: dict[str, list[tuple[float, str]]] = {}
        self._owners: dict[str, tuple[frozenset[str], int]] = {}

    @classmethod
    def of_lines(cls, entries: Mapping[Pieces, Sequence[Alternative]]) -> "Attested":
        """Counts each translation of a word as that many examples of one word."""
        return cls(
            [
                Example(source, pieces, tuple((0, to) for to in range(len(pieces) * len(source))))
                for source, alternatives in entries.items()
                for pieces, seen in (alternatives if len(source) < 2 else ())
                for _ in range(min(max(seen, 1), _MOST_COPIES))
            ]
        )

    def count(self, word: str, piece: str) -> int:
        """Counts the links between a source piece and a target piece."""
        return self.links[word][piece] if word in self.links else 0

    def forward(self, word: str, piece: str) -> float:
        """Returns the chance that a source piece is linked to this target piece, or is UNLINKED."""
        counts = self.links.get(word)
        return ((counts.get(piece, 0) if counts else 0) + 0.02) / (self.sources.get(word, 0) + 0.5)

    def backward(self, piece: str, word: str) -> float:
        """Returns the chance that a target piece is linked to this source piece, or is UNLINKED."""
        counts = self.back.get(piece)
        return ((counts.get(word, 0) if counts else 0) + 0.02) / (self.targets.get(piece, 0) + 0.5)

    def agreement(self, source: Pieces, target: Pieces) -> tuple[float, float]:
        """Returns how well the source accounts for each target piece and the reverse, as log chances."""
        said = sum(
            math.log(max([0.3 * self.backward(piece, UNLINKED), *(self.forward(w, piece) for w in source)]))
            for piece in target
        )
        meant = sum(
            math.log(max([0.3 * self.forward(word, UNLINKED), *(self.backward(p, word) for p in target)]))
            for word in source
        )
        return said, meant

    def foretold(self, piece: str, sentence: Sequence[str]) -> tuple[float, float, float, float]:
        """Returns how strongly a sentence foretells a piece, by its best word and by all its words together.

        Then follow the first for any piece with the same stem, and the second for any with the same ending.
        """
        sources = [self._with_source.get(word, 0) for word in sentence]
        stem, ending = (self._with_part.get(part, 0) for part in _parts(piece))
        holding = self._with_target.get(piece, 0)
        return (
            self._best(holding, sources),
            self._lift(holding, sources),
            self._best(stem, sources),
            self._lift(ending, sources),
        )

    def missed(self, piece: str, sentence: Container[str]) -> tuple[float, float]:
        """Returns the evidence against a piece from words that usually bring it, and that the sentence lacks.

        The first figure is for the strongest such word, and the second for all together.
        """
        if piece not in self._companions:
            (met, uses), size = self._met(piece), len(self._sources) + 1
            chances = ((word, (both - 0.7) / (uses + 0.3)) for word, both in met.items() if both > 1)
            evidence = (
                (math.log((1 - chance) / (1 - self._with_source[word].bit_count() / size)), word)
                for word, chance in chances
            )
            self._companions[piece] = sorted(item for item in evidence if item[0] < -_LEAST_EVIDENCE)
        against = [evidence for evidence, word in self._companions[piece] if word not in sentence]
        return (against[0], sum(against[:_MOST_MISSED])) if against else (0.0, 0.0)

    def _best(self, holding: int, sources: Sequence[int]) -> float:
        usual = (holding.bit_count() + 0.1) / (self._examples + 1)
        chances = (
            ((numbers & holding).bit_count() - 0.5 + usual) / (numbers.bit_count() + 1) for numbers in sources
        )
        return math.log(max(usual, max(chances, default=0)))

    def _lift(self, holding: int, sources: Sequence[int]) -> float:
        usual = (holding.bit_count() + 0.1) / (self._examples + 1)
        lifts = (
            ((numbers & holding).bit_count() + 2) / (numbers.bit_count() * usual + 2) for numbers in sources
        )
        return sum(map(math.log, lifts)) / math.sqrt(len(sources) + 1)

    def is_invented(self, piece: str, words: Iterable[str], examples: Sequence[int] = ()) -> bool:
        """Tells whether a piece comes only of certain words, as a negation does, and not of these.

        It does come of these if most of the `examples` in which they have it lack those words.
        """
        if piece not in self._owners:
            self._owners[piece] = self._find_owners(piece)
        owners, owned = self._owners[piece]
        return (
            bool(owners)
            and owners.isdisjoint(words)
            and sum(not owned >> number & 1 for number in examples) < max(2, len(examples) / 2)
        )

    def is_lost(self, word: str, target: Pieces) -> bool:
        """Tells whether the pieces lack what a word nearly always has: a translation, or a certain piece."""
        if any(piece not in target for piece in self.owed(word)):
            return True
        if any(self.backward(piece, word) > 0.3 or self.forward(word, piece) > 0.1 for piece in target):
            return False
        if self.sources[word] >= _COMMON:
            return self.forward(word, UNLINKED) < 1 - _FIRM_SHARE
        # A rare word is taken to mean something. Its translation may be a piece that was left unlinked.
        return word in self.links and not any(
            self.backward(piece, UNLINKED) > _LOOSE_SHARE for piece in target
        )

    def owed(self, word: str) -> list[str]:
        """Lists the common pieces that a rare word nearly always brings, as 'never' may bring a negation."""
        uses = self.sources[word]
        return [
            piece
            for piece, count in self.links.get(word, {}).items()
            if count >= max(2, _OWED_SHARE * uses) and self.targets[piece] >= _OWED_RATIO * uses
        ]

    def _met(self, piece: str) -> tuple[Counter[str], int]:
        """Counts the source words of some examples that have a piece, and those examples."""
        numbers = list(islice(_bits(self._with_target.get(piece, 0)), _MOST_READ))
        return Counter(word for number in numbers for word in dict.fromkeys(self._sources[number])), len(
            numbers
        )

    def _find_owners(self, piece: str) -> tuple[frozenset[str], int]:
        """Returns the few words that nearly all uses of a piece come of, and the examples that have them."""
        if self.targets[piece] < _COMMON:
            return frozenset(), 0
        holding, owned, owners = self._with_target[piece], 0, []
        usual = holding.bit_count() / self._examples

        def evidence(word: str) -> float:
            """Measures how many uses that are left the word accounts for, and how surely."""
            numbers = self._with_source[word] & ~owned
            both = (numbers & holding).bit_count()
            is_sure = both > 1 and 2 * both >= numbers.bit_count()
            is_telling = (
                both >= _TELLING_SHARE * holding.bit_count() and both >= _LIFT * usual * numbers.bit_count()
            )
            return both**2 / numbers.bit_count() if is_sure or is_telling else 0

        met = [word for word, both in self._met(piece)[0].items() if both > 1]
        while met and evidence(best := max(met, key=evidence)):
            owners.append(best)
            owned |= self._with_source[best]
            met = list(filter(evidence, met))
        is_owned = (holding & owned).bit_count() >= _OWNED_SHARE * holding.bit_count()
        # A word that always comes with an owner, as 'the' does with a noun, may be the true one.
        shares = {
            word: max(self.forward(word, piece), self.backward(piece, word)) for word in self.back[piece]
        }
        companions = (
            word for word, share in shares.items() if share >= _COMPANION_SHARE and word != UNLINKED
        )
        return frozenset((*owners, *companions) if is_owned else ()), owned


def _parts(piece: str) -> tuple[str, str]:
    """Returns a piece's stem and its ending, spelt so that neither can be taken for the other."""
    return f"{piece[:_STEM].lower()} ", f" {piece[-_ENDING:]}" if len(piece) > _ENDING + 1 else f"  {piece}"


def _bits(number: int) -> Iterator[int]:
    while number:
        yield (top := number.bit_length() - 1)
        number ^= 1 << top
