"""A table's cells become a short list of conditions, which also decides the cells that have no example."""

from collections.abc import Mapping
from typing import Generic

from metla_jax.elicit.questions.source_grammar import Features
from metla_jax.elicit.transfer.version_space import Outcome, Table
from metla_jax.lexical.decisions.covering import learn_by_covering
from metla_jax.lexical.decisions.lists import DecisionList

Constraints = dict[str, frozenset[str]]  # The values that each feature may have.


class Decision(Generic[Outcome]):
    """A decision gives an outcome for any features, by the list that was learned from its table."""

    def __init__(self, table: Table[Outcome], learned: DecisionList[frozenset[str], Outcome]) -> None:
        self.table, self._learned = table, learned
        self.rules = [(dict(rule.conditions), rule.result) for rule in learned.rules]
        self.names = {name for constraints, _ in self.rules for name in constraints}  # The features tested.

    def __call__(self, features: Features) -> Outcome:
        rule = self._learned.find({name: features.get(name, "") for name in self.names})
        assert rule  # The last rule has no condition.
        return rule.result


def decide(
    table: Table[Outcome], like: Mapping[str, str], default: Outcome | None = None, is_bold: bool = True
) -> Decision[Outcome]:
    """Learns a decision from the table's cells. `learn_by_covering` explains the other arguments."""
    return Decision(table, learn_by_covering(table.hypothesis, table.cells, like, default, is_bold))
