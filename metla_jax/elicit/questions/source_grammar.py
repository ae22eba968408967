"""The grammar of the language that the questions are in parses each question.

It is written as patterns. A word's target is its dictionary form, and a phrase's says what its parts are.
"""

import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from metla_jax.elicit.answers import Words
from metla_jax.errors import InputError
from metla_jax.rules.document import read_rules
from metla_jax.rules.patterns.chart import Chart
from metla_jax.rules.patterns.edge import Edge
from metla_jax.rules.patterns.index import index_of
from metla_jax.rules.patterns.pattern import Child, Kind, Pattern
from metla_jax.text.tokens import split_sentence

Features = Mapping[str, str]

GENDER = "gender"  # In the speaker's language. Until it is learned, its value names the noun.
BEARERS = "N", "PRON"  # Of a gender.
CONTENT = "N", "V", "ADJ", "NUM"  # A word that is linked to several belongs to the first of these.
_AGREEING = "person", "number", GENDER, "sex", "animacy", "definiteness", "kind"
_CONTROLLERS = "subject", "object", "owner"  # The parts that the rest of a phrase may agree with.
_SOURCE_ONLY = "form", "gap"
_LONGEST_PARSED = 40


class Member(NamedTuple):
    """A member is a part of a phrase, and says which features pass between the two."""

    category: str
    function: str  # Such as subject. Such a part shares no feature under its own name.
    about: str  # It is a clause in which the phrase itself has this function.
    agrees: str  # It takes the features of this other part for its own.
    constants: Features

    @property
    def label(self) -> str:
        return self.function or self.category

    def lent(self, feature: str) -> str | None:
        """Returns the phrase's name for a feature that comes up from this part, if it does."""
        if self.function:
            return (
                f"{self.function}-{feature}"
                if self.function in _CONTROLLERS and feature in _AGREEING
                else None
            )
        return None if self.about else feature

    def borrowed(self, feature: str) -> str | None:
        """Returns the phrase's name for a feature that goes down to this part, if it does."""
        if self.about:
            name = feature.removeprefix(f"{self.about}-")
            return name if name != feature and name in _AGREEING else None
        if self.agrees and feature in _AGREEING:
            return f"{self.agrees}-{feature}"
        return None if self.function else feature

    def given(self, phrase: Features) -> dict[str, str]:
        """Returns the features that this part gets from a phrase that has these."""
        names = [f"{self.about}-{feature}" for feature in _AGREEING] if self.about else [*phrase, *_AGREEING]
        handed = {
            name: phrase[in_phrase]
            for name in names
            if (in_phrase := self.borrowed(name)) and in_phrase in phrase
        }
        return handed | dict(self.constants)


@dataclass(eq=False)
class Production:
    """A production is one pattern of the grammar: a word, or a kind of phrase."""

    pattern: Pattern
    members: tuple[Member, ...]  # A word has none.
    lemma: str
    suppliers: dict[str, tuple[int, str]]  # Which part gives each feature, and under which name.

    @property
    def category(self) -> str:
        return self.pattern.category

    @functools.cached_property
    def shape(self) -> tuple[str, ...]:
        """Returns the category and the parts' labels.

        Phrases of one shape share their rule, whatever the source's order and small words.
        """
        return self.category, *sorted(member.label for member in self.members)

    @property
    def can_host(self) -> bool:
        """Tells whether particles may attach to it. A verb group leaves them to its verb."""
        return all(member.category != self.category for member in self.members)

    @functools.cached_property
    def bearer(self) -> str:
        """Names the noun or pronoun that has a gender, if this is one. 'You' may have one for each sex."""
        sex = dict(self.pattern.features).get("sex") if self.category == "PRON" else None
        return "" if self.members or self.category not in BEARERS else self.lemma + f"-{sex}" * bool(sex)


@dataclass(eq=False)
class Node:
    """A node is a word or a phrase in the parse of a question."""

    production: Production
    children: tuple["Node", ...]
    places: tuple[int, ...]  # Of a word's own words among the question's.
    features: Features  # Its own, and those that were handed down.

    @property
    def category(self) -> str:
        return self.production.category

    @property
    def lemma(self) -> str:
        return self.production.lemma

    @functools.cached_property
    def nodes(self) -> list["Node"]:
        """Lists this node and all below it, from the top down."""
        return [self, *(node for child in self.children for node in child.nodes)]

    @functools.cached_property
    def leaves(self) -> list["Node"]:
        return [node for node in self.nodes if not node.children]


class SourceGrammar:
    """It reads the grammar from the text of a rules file, and parses questions with it."""

    def __init__(self, text: str, name: str) -> None:
        document = read_rules(text, name)
        self.fold, self._index = document.fold, index_of(document.patterns)
        self._productions = {pattern: _production(pattern, name) for pattern in document.patterns}
        self.productions = list(self._productions.values())
        self._find_suppliers()

    def parse(self, text: str, shown: Words) -> Node | None:
        """Parses a sentence, or returns None if no one phrase covers it.

        `text` may have cues that are not among the `shown` words, as in 'you (two women)'.
        """
        tokens = list(map(self.fold, split_sentence(text).words))
        edges = Chart(self._index, tokens).cover(0, len(tokens)) if 0 < len(tokens) <= _LONGEST_PARSED else []
        if not edges or edges[0].end - edges[0].start < len(tokens):
            return None
        places: dict[int, int] = {}
        for at, token in enumerate(tokens):
            if len(places) < len(shown) and token == self.fold(shown[len(places)]):
                places[at] = len(places)
        return _handed_down(self._node(edges[0], places), {})

    def _node(self, edge: Edge, places: Mapping[int, int]) -> Node:
        production = self._productions[edge.pattern]
        children = tuple(self._node(child, places) for child in edge.children if isinstance(child, Edge))
        features = {
            name: children[at].features.get(in_part) for name, (at, in_part) in production.suppliers.items()
        }
        features |= {name: str(value) for name, value in edge.features.items() if name not in _SOURCE_ONLY}
        features |= {GENDER: production.bearer} if production.bearer else {}
        covered = () if children else tuple(places[at] for at in range(edge.start, edge.end) if at in places)
        return Node(production, children, covered, {name: value for name, value in features.items() if value})

    def _find_suppliers(self) -> None:
        """A feature that a pattern does not state comes from the first part that can have it."""
        made: dict[str, set[str]] = defaultdict(set, {category: {GENDER} for category in BEARERS})
        size = -1
        while size < (size := sum(map(len, made.values()))):
            for production in self.productions:
                stated = dict(production.pattern.features)
                lent = reversed(list(_lent(production, made)))
                production.suppliers = {name: source for name, source in lent if name not in stated}
                made[production.category] |= {*stated, *production.suppliers}.difference(_SOURCE_ONLY)


def _lent(production: Production, made: Mapping[str, set[str]]) -> Iterator[tuple[str, tuple[int, str]]]:
    for at, member in enumerate(production.members):
        for feature in sorted(made.get(member.category, ())):
            if name := member.lent(feature):
                yield name, (at, feature)


def _handed_down(node: Node, given: Features) -> Node:
    node.features = {**node.features, **given}
    for member, child in zip(node.production.members, node.children, strict=True):
        _handed_down(child, member.given(node.features))
    return node


def _production(pattern: Pattern, file: str) -> Production:
    def error(cause: str, example: str) -> InputError:
        return InputError(cause, f"For example: {example}", file=file, line=pattern.line)

    parts, phrase = pattern.targets[0].parts, "S = @ARG @V -> @ARG[as=subject role=subject] @V"
    if not pattern.category or any(item.kind is not Kind.CATEGORY for item in pattern.children):
        raise error("each pattern here needs a category, and none may have a slot", phrase)
    if not pattern.children:
        if len(parts) != 1 or not isinstance(parts[0].value, str):
            raise error(
                "a word's target is its dictionary form, as one word", "N[number=plural] = men -> man"
            )
        return Production(pattern, (), parts[0].value, {})
    given = {part.value.number: dict(part.given) for part in parts if isinstance(part.value, Child)}
    members = []
    for at, item in enumerate(pattern.children):
        settings = {name: str(value) for name, value in given.get(at, {}).items()}
        members.append(
            Member(
                item.name,
                settings.pop("as", ""),
                settings.pop("about", ""),
                settings.pop("agrees", ""),
                settings,
            )
        )
    if len({member.label for member in members}) < len(members):
        raise error("two parts have one category, and 'as' does not tell them apart", phrase)
    return Production(pattern, tuple(members), "", {})
