"""Some lines of a METLA-3 grammar can never fire, and this module finds them."""

from metla_jax.rules.metla3.grammar import ANYWHERE, END, QUESTION, START, Condition, Grammar
from metla_jax.rules.model import DeadLines, LineOf


def dead_lines(grammar: Grammar, line_of: LineOf) -> DeadLines:
    def implies(own: Condition, other: Condition) -> bool:
        is_anywhere = abs(other.offset) == ANYWHERE and own.offset * other.offset > 0
        if own.offset != other.offset and not (is_anywhere and own.name != START):
            return False
        if other.is_set and not own.is_set and own.name != START:
            return own.name in grammar.groups.get(other.name, ()) or grammar.class_of(own.name) == other.name
        return own[1:] == other[1:]

    def is_impossible(own: Condition) -> bool:
        if own.is_set:
            return grammar.groups.get(own.name) == frozenset()
        if own.name == START:
            return own.offset > 0 or own.offset == -ANYWHERE
        return own.name in (END, QUESTION) and own.offset < 0

    for word, senses in grammar.dictionary.items():
        keys = [("entry", word, sense._replace(confidence=1.0)) for sense in senses]
        contexts = [sense.needs for sense in senses]
        for at, context in enumerate(contexts):
            wider = (
                n for n in range(at) if all(any(implies(own, c) for own in context) for c in contexts[n])
            )
            if any(map(is_impossible, context)):
                yield keys[at], "its context cannot occur"
            elif (earlier := next(wider, None)) is not None and keys[earlier] != keys[at]:
                yield keys[at], f"line {line_of(keys[earlier])} fits wherever it does, and comes first"
