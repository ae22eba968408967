"""Some lines of a METLA-3 grammar can never fire, and this module finds them."""

from metla_jax.rules.metla3.grammar import ANYWHERE, Condition, Grammar
from metla_jax.rules.model import DeadLines, LineOf
from metla_jax.text.pieces import END, QUESTION, START


def dead_lines(grammar: Grammar, line_of: LineOf) -> DeadLines:
    """Yields the senses whose context cannot occur, or that an earlier sense always takes first."""

    def implies(condition: Condition, other: Condition) -> bool:
        is_anywhere = abs(other.offset) == ANYWHERE and condition.offset * other.offset > 0
        if condition.offset != other.offset and not (is_anywhere and condition.name != START):
            return False
        if other.is_set and not condition.is_set and condition.name != START:
            return (
                condition.name in grammar.groups.get(other.name, ())
                or grammar.class_of(condition.name) == other.name
            )
        return condition[1:] == other[1:]

    def is_impossible(condition: Condition) -> bool:
        if condition.is_set:
            return grammar.groups.get(condition.name) == frozenset()
        if condition.name == START:
            return condition.offset > 0 or condition.offset == -ANYWHERE
        return condition.name in (END, QUESTION) and condition.offset < 0

    for word, senses in grammar.dictionary.items():
        keys = [("entry", word, sense._replace(confidence=1.0)) for sense in senses]
        contexts = [sense.needs for sense in senses]
        for at, context in enumerate(contexts):
            wider = (
                n
                for n in range(at)
                if all(any(implies(condition, c) for condition in context) for c in contexts[n])
            )
            if any(map(is_impossible, context)):
                yield keys[at], "its context cannot occur"
            elif (earlier := next(wider, None)) is not None and keys[earlier] != keys[at]:
                yield keys[at], f"line {line_of(keys[earlier])} fits wherever it does, and comes first"
