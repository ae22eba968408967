"""The report shows a METLA-4 grammar's classes in these lists."""

from collections import defaultdict
from collections.abc import Iterator

from metla_jax.errors import counted
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.statements import slot
from metla_jax.rules.model import WordList


def word_lists(grammar: Grammar) -> Iterator[WordList]:
    """Yields the classes, the smallest first, each with its commonest words first."""
    resources, members = grammar.resources, defaultdict(list)
    for word in sorted(resources.classes, key=lambda word: (-resources.attested.sources[word], word)):
        members[resources.classes[word]].append(word)
    for name, words in sorted(members.items(), key=lambda named: (len(named[1]), named[0])):
        rules = sum(slot(name) in rule.context for rule in resources.order_rules)
        phrases = sum(slot(name) in source for source in resources.slotted)
        uses = [f"{counted(rules, 'rule')} of order"] * bool(rules) + [counted(phrases, "phrase")] * bool(
            phrases
        )
        yield WordList(name, f"in {' and '.join(uses) or 'no rule'}", words, "other")
