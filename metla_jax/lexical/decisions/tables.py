"""A decision list is learned here level by level, from general rules to their exceptions."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from metla_jax.lexical.decisions.lists import DecisionList, Facts, Rule, values_of

Table = DecisionList[str, str]  # Each condition asks for one value, and the results are text.


class Example(NamedTuple):
    """An example has the facts of one case, and the results that a rule may give it."""

    facts: Facts
    results: tuple[str, ...]  # Any of them would be right.


class Level(NamedTuple):
    """The rules of one level all ask about the same facts, and so are equally general."""

    names: str  # The facts' names, with spaces between.
    least_gain: int = 1  # The examples that a rule must mend, less those that it breaks. 0 keeps all.


def learn_table(examples: Sequence[Example], levels: Sequence[Level], given: Sequence[str] = ()) -> Table:
    """Learns the levels from general to particular, keeping a rule only where those before would be wrong.

    `given` has what each example gets without any of these rules.
    """
    said: list[str | None] = [*given] or [None] * len(examples)
    rules: list[Rule[str, str]] = []
    for text, least_gain in levels:
        names, groups = tuple(text.split()), defaultdict[tuple[str, ...], list[int]](list)
        for at, example in enumerate(examples):
            for values in values_of(example.facts, names):
                groups[values].append(at)
        found = []
        for values, members in groups.items():
            if (wrong := sum(said[at] not in examples[at].results for at in members)) < least_gain:
                continue
            votes = Counter(result for at in members for result in examples[at].results)
            ((result, count),) = votes.most_common(1)
            if count - (len(members) - wrong) >= least_gain:
                rule = Rule(tuple(zip(names, values, strict=True)), result, round(count / len(members), 2))
                found.append((count, rule, members))
        found.sort(key=lambda candidate: (-candidate[0], candidate[1]))
        for _, rule, members in reversed(found):
            for at in members:
                said[at] = rule.result
        rules[:0] = (rule for _, rule, _ in found)
    return DecisionList(rules)
