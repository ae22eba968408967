"""Some lines of a METLA-4 grammar can never fire, and this module finds them."""

from collections.abc import Container

from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.spelling import format_item, format_items
from metla_jax.rules.metla4.statements import ANY, MARKS, OrderRule, Pieces, slot, slot_class
from metla_jax.rules.model import DeadLines, LineOf
from metla_jax.text.pieces import END, GLUE, QUESTION, START, holds

_NO_EDGES = "this model has no <start> or <end>"
_QUESTION_IS_LAST = "nothing ever follows <?>"


def dead_lines(grammar: Grammar, line_of: LineOf) -> DeadLines:
    """Yields the lines that name what no sentence has, or that a user's line always overrules."""
    resources = grammar.resources
    classes = {
        MARKS,
        *resources.classes.values(),
        *(affix.word_class for affix in resources.affixes.values()),
    }
    for source, alternatives in resources.entries.items():
        if reason := _impossible(source, classes) or _overruled(source, grammar):
            yield ("entry", source, tuple(pieces for pieces, _ in alternatives)), reason
    users = [rule for rule in resources.order_rules if rule in resources.corrections.order]
    for rule in resources.order_rules:
        items = tuple(filter(None, (rule.left, rule.between, rule.right)))
        stronger = users[: users.index(rule)] if rule in users else users
        wider = next((other for other in stronger if _covers(other, rule, grammar)), None)
        reason = _impossible(items, classes) or _never_a_piece(items, grammar)
        if wider and (wider.context, wider.swaps) != (rule.context, rule.swaps):
            line = line_of(("order", wider.context, wider.swaps))
            reason = reason or f"your line {line} fits wherever it does, and decides alone"
        if reason:
            yield ("order", rule.context, rule.swaps), reason


def _impossible(items: Pieces, classes: Container[str]) -> str:
    if START in items or END in items:
        return _NO_EDGES
    if QUESTION in items[:-1]:
        return _QUESTION_IS_LAST
    empty = (name for name in map(slot_class, items) if name and name not in classes)
    return next((f"no word has the class {name}" for name in empty), "")


def _never_a_piece(items: Pieces, grammar: Grammar) -> str:
    """Finds a word of a rule of order that is unknown, and so is split or never split off."""
    for item in items:
        if item == ANY or slot_class(item) or item in grammar.vocabulary:
            continue
        if GLUE in item or item == QUESTION:
            return f"the rules do not know '{format_item(item)}', so no sentence has it"
        if len(pieces := grammar.pieces(item, str, False, ())) > 1:
            return f"'{item}' is split into {format_items(pieces)}"
    return ""


def _overruled(source: Pieces, grammar: Grammar) -> str:
    """Says why none of a learned phrase's translations is allowed, or returns "" if one is."""
    resources, corrections = grammar.resources, grammar.resources.corrections
    if len(source) < 2 or source in resources.binding or source in resources.slotted:
        return ""
    targets = [pieces for pieces, _ in resources.entries[source]]
    for run in resources.binding:
        if holds(source, run) and not any(corrections.obeys(run, target) for target in targets):
            return f"it goes against your line for '{format_items(run)}'"
    if all(corrections.revives(source, target) for target in targets):
        return "it has a translation that you deleted from the line of one of its words"
    return ""


def _covers(wide: OrderRule, narrow: OrderRule, grammar: Grammar) -> bool:
    """Tells whether one rule fits every two words that another fits."""

    def takes_in(item: str, other: str) -> bool:
        name = grammar.resources.classes.get(other)
        return item in (ANY, other) or (name is not None and item == slot(name))

    return (
        takes_in(wide.left, narrow.left)
        and takes_in(wide.right, narrow.right)
        and (narrow.is_adjacent or not wide.is_adjacent)
        and (not wide.between or (bool(narrow.between) and takes_in(wide.between, narrow.between)))
    )
