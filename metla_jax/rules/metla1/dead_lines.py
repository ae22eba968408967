"""Some lines of a METLA-1 grammar can never fire, and this module finds them."""

from metla_jax.rules.metla1.grammar import MAIN, Grammar
from metla_jax.rules.model import DeadLines, LineOf


def dead_lines(grammar: Grammar, line_of: LineOf) -> DeadLines:
    """Yields the rules that no phrase reaches, and the entries of dictionaries that only those use."""
    reached = {next(iter(grammar.rules))}
    for _ in range(grammar.depth):
        reached |= {part for name in reached for part in grammar.rules[name].parts}
    for name in grammar.rules.keys() - reached:
        yield ("rule", name, grammar.rules[name]), "no phrase is handed to it within the depth"
    for name in grammar.dictionaries.keys() - {grammar.rules[rule].dictionary for rule in reached} - {MAIN}:
        for word, said in grammar.dictionaries[name].items():
            yield ("entry", word, name, said), f"no rule that can fire uses the dictionary {name}"
