"""What translation needs is worked out here from the lines and examples, each part at first use."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from rapidfuzz.distance import Prefix

from metla_jax.rules.metla4.affixes import SHORTEST_STEM, Kin, Kinship
from metla_jax.rules.metla4.attested import UNLINKED, Attested
from metla_jax.rules.metla4.corrections import Corrections
from metla_jax.rules.metla4.ngrams import Gram
from metla_jax.rules.metla4.offers import Offers
from metla_jax.rules.metla4.order import Order
from metla_jax.rules.metla4.statements import Affix, Alternative, Example, OrderRule, Pieces, slot_class
from metla_jax.rules.metla4.usage import Usage, count_grams
from metla_jax.text.pieces import join_pieces


@dataclass(frozen=True)
class Resources:
    """The fields are what a rules file states."""

    entries: Mapping[
        Pieces, tuple[Alternative, ...]
    ]  # Words, phrases, and under () the words that are added.
    classes: Mapping[str, str]  # Of every known source piece, whether it has a line or not.
    affixes: Mapping[str, Affix] = field(default_factory=dict)
    order_rules: tuple[OrderRule, ...] = ()
    examples: tuple[Example, ...] = ()
    grams: Mapping[Gram, int] = field(default_factory=dict)  # Usage besides that of the examples.
    seals: frozenset[str] = frozenset()
    fixed: frozenset[Pieces] = frozenset()  # The sources of the lines that are marked as fixed.
    rules_only: bool = False

    @cached_property
    def attested(self) -> Attested:
        """Without examples, the lines' counts stand in for them."""
        return Attested(self.examples) if self.examples else Attested.of_lines(self.entries)

    @cached_property
    def corrections(self) -> Corrections:
        return Corrections(self.entries, self.order_rules, self.seals, self.fixed)

    @cached_property
    def binding(self) -> Mapping[Pieces, tuple[Alternative, ...]]:
        return self.corrections.binding

    @cached_property
    def offers(self) -> Offers:
        return Offers(
            self.entries, self.examples, self.classes, self.attested, self.corrections, self.rules_only
        )

    @cached_property
    def order(self) -> Order:
        return Order(self.order_rules, self.corrections.order)

    @cached_property
    def usage(self) -> Usage:
        classes = {}
        for piece, sources in self.attested.back.items():
            votes: dict[str, float] = defaultdict(float)
            for word, count in sources.items():
                votes[self.classes.get(word, "")] += count * (0.3 if word == UNLINKED else 1)
            classes[piece] = max(votes, key=votes.__getitem__)
        return Usage(count_grams(example.target for example in self.examples) + Counter(self.grams), classes)

    @cached_property
    def target_words(self) -> frozenset[str]:
        """Returns the whole words that the examples and the lines have in the target."""
        lines = (alternative.pieces for line in self.entries.values() for alternative in line)
        return frozenset(
            w for pieces in (*lines, *(e.target for e in self.examples)) for w in join_pieces(pieces)
        )

    @cached_property
    def slotted(self) -> frozenset[Pieces]:
        """Returns the sources of the phrases that have a slot."""
        return frozenset(source for source in self.entries if any(map(slot_class, source)))

    @cached_property
    def longest(self) -> int:
        """Returns the length of the longest source that has a line."""
        return max(map(len, self.entries), default=0)

    def kin_of(self, word: str) -> list[Kin]:
        """Returns a word's other forms that have lines. If it has one too, the two must say alike."""
        kin = self._kinship.of(word) if word.islower() or word == word.casefold() else []
        if said := self.entries.get((word,)):
            kin = [other for other in kin if _are_alike(said, self.entries[other.word,])]
        return sorted(kin, key=lambda other: -self.attested.sources[other.word])

    @cached_property
    def _kinship(self) -> Kinship:
        return Kinship((source[0] for source in self.entries if len(source) == 1), self.affixes)


def _are_alike(some: tuple[Alternative, ...], others: tuple[Alternative, ...]) -> bool:
    firsts, seconds = ([piece.lower() for a in line for piece in a.pieces] for line in (some, others))
    return any(Prefix.similarity(first, second) >= SHORTEST_STEM for first in firsts for second in seconds)
