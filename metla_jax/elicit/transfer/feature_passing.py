"""Patterns take features from their parts and hand them down, so that each condition sees its feature."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from metla_jax.elicit.questions.source_grammar import BEARERS, Production


class FeaturePassing:
    """It works out which features each pattern must pass up and down.

    `used` gives the features that a production's targets ask about.
    """

    def __init__(
        self, productions: Sequence[Production], used: Callable[[Production], Iterable[str]]
    ) -> None:
        self.exported: dict[str, set[str]] = defaultdict(set)  # By category: what some phrase takes from it.
        self.needed = {production: set(used(production)) for production in productions}
        self.handed: dict[tuple[Production, int], dict[str, str]] = defaultdict(dict)  # To each part.
        self._wanted: dict[str, set[str]] = defaultdict(set)
        self._given: dict[str, set[str]] = defaultdict(set)
        size = -1
        while size < (size := self._size()):
            for production in productions:
                self._connect(production)

    def taken(self, production: Production, at: int) -> dict[str, str]:
        """Returns the features of a part that the phrase binds, each with its variable."""
        sources = ((name, production.suppliers.get(name)) for name in sorted(self.needed[production]))
        return {source[1]: name for name, source in sources if source and source[0] == at}

    def constant(self, production: Production, name: str) -> str | None:
        """Returns the value that a feature always has in a phrase, if any. A missing feature has an empty
        one.
        """
        value = dict(production.pattern.features).get(name, "")
        is_open = name in self._given[production.category] or name in production.suppliers
        return None if is_open or not isinstance(value, str) else value

    def _size(self) -> int:
        tables = self.exported, self.needed, self.handed, self._wanted, self._given
        return sum(len(features) for table in tables for features in table.values())

    def _connect(self, production: Production) -> None:
        category, needed = production.category, self.needed[production]
        stated = dict(production.pattern.features)
        needed |= self.exported[category] & {*stated, *production.suppliers}
        self._wanted[category] |= needed
        for at, member in enumerate(production.members):
            self.exported[member.category] |= set(self.taken(production, at))
            for feature in sorted(self._wanted[member.category]):
                if value := member.constants.get(feature) or self._passed(production, at, feature):
                    self.handed[production, at][feature] = value
                    self._given[member.category].add(feature)

    def _passed(self, production: Production, at: int, feature: str) -> str | None:
        """Returns the variable to hand down, unless the phrase lacks it or the part has it already."""
        if not (name := production.members[at].borrowed(feature)):
            return None
        self._wanted[production.category].add(name)
        has_feature = name in production.suppliers or name in dict(production.pattern.features)
        if name in self._given[production.category] or (
            has_feature and (at, feature) not in _comes_from(production, name)
        ):
            self.needed[production].add(name)
            return f"?{name}"
        return None


def _comes_from(production: Production, name: str) -> set[tuple[int, str]]:
    """Returns the parts that are sure to have the phrase's value of a feature."""
    if name in production.suppliers:
        return {production.suppliers[name]}
    variable = getattr(dict(production.pattern.features)[name], "name", None)
    items = enumerate(production.pattern.children)
    bound = [
        (at, test.feature)
        for at, item in items
        for test in item.tests
        if variable and test.variable == variable
    ]
    # Of two that must agree, only a noun is sure to have it: 'the' has no number.
    return {(at, name) for at, name in bound if len(bound) == 1 or production.members[at].category in BEARERS}
