"""The report shows a METLA-1 grammar's words in these lists."""

from collections.abc import Iterator

from metla_jax.rules.metla1.grammar import EPSILON, Grammar
from metla_jax.rules.model import WordList


def word_lists(grammar: Grammar) -> Iterator[WordList]:
    markers: set[str] = set()
    for name, rule in grammar.rules.items():
        order = " ".join(str(part + 1) for part in rule.order)
        for number, words in enumerate(rule.markers, start=2):
            markers |= words
            yield WordList(
                f"Rule {name}",
                f"begins part {number}; the parts come out as {order}",
                list(words),
                "marker",
            )
    if others := grammar.vocabulary - markers - {EPSILON}:
        yield WordList("Other words", "mark nothing", list(others), "other")
