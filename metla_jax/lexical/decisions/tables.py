"""Rules of the form `conditions -> result`, and how particular ones are merged into general ones."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

Facts = Mapping[str, str | tuple[str, ...]]  # A tuple holds several values, of which a condition needs one.


class Rule(NamedTuple):
    conditions: tuple[tuple[str, str], ...]
    result: str
    chance: float = 1.0  # The share of its examples that it explains.
    line: int = 0


class Example(NamedTuple):
    facts: Facts
    results: tuple[str, ...]  # Any of them would be right.


class Level(NamedTuple):
    """One degree of generality."""

    names: str  # With spaces between.
    least_gain: int = 1  # The examples that a rule must mend, less those that it breaks. 0 keeps all.


class Table:
    """The first rule that fits is used."""

    def __init__(self, rules: Iterable[Rule] = ()) -> None:
        self.rules = list(rules)
        self._index: dict[tuple[str, ...], dict[tuple[str, ...], int]] = defaultdict(dict)
        for at, rule in enumerate(self.rules):
            names, values = zip(*rule.conditions, strict=True) if rule.conditions else ((), ())
            self._index[names].setdefault(values, at)

    def find(self, facts: Facts) -> Rule | None:
        fitting = [
            own[key] for names, own in self._index.items() for key in _keys(facts, names) if key in own
        ]
        return self.rules[min(fitting)] if fitting else None


def learn_table(examples: Sequence[Example], levels: Sequence[Level], given: Sequence[str] = ()) -> Table:
    """From general to particular. A rule is kept only where those before it would be wrong.

    `given` has what each example gets without any of these rules.
    """
    said: list[str | None] = [*given] or [None] * len(examples)
    rules: list[Rule] = []
    for text, least_gain in levels:
        names, groups = tuple(text.split()), defaultdict[tuple[str, ...], list[int]](list)
        for at, example in enumerate(examples):
            for key in _keys(example.facts, names):
                groups[key].append(at)
        found = []
        for key, members in groups.items():
            if (wrong := sum(said[at] not in examples[at].results for at in members)) >= least_gain:
                ((result, count),) = Counter(
                    own for at in members for own in examples[at].results
                ).most_common(1)
                if count - (len(members) - wrong) >= least_gain:
                    found.append(
                        (
                            count,
                            Rule(tuple(zip(names, key, strict=True)), result, round(count / len(members), 2)),
                            members,
                        )
                    )
        found.sort(key=lambda own: (-own[0], own[1]))
        for _, rule, members in reversed(found):
            for at in members:
                said[at] = rule.result
        rules[:0] = (rule for _, rule, _ in found)
    return Table(rules)


def _keys(facts: Facts, names: Sequence[str]) -> Iterator[tuple[str, ...]]:
    return product(*[(own,) if isinstance(own := facts.get(name, ()), str) else own for name in names])
