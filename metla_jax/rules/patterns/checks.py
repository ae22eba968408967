"""Checks what must hold between the lines of `[patterns]`."""

from collections.abc import Collection, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from metla_jax.errors import suggest
from metla_jax.rules.notation.lines import ARROW, Line
from metla_jax.rules.patterns.pattern import Choice, Pattern, Variable, handed_down

EXAMPLE = "NP[number=?n] = the @N[number=?n] -> le @N"


def check_patterns(patterns: Sequence[Pattern], places: Mapping[int, Line]) -> None:
    """Raises `InputError` for an unknown category, name or variable, or if no target might fit."""
    categories, names = (
        {pattern.category for pattern in patterns} - {""},
        {pattern.name for pattern in patterns} - {""},
    )
    handed = handed_down(patterns)
    for pattern in patterns:
        line = places[pattern.line]
        for item in pattern.children:
            if item.name and item.name not in categories:
                remedy = suggest(item.name, categories) if categories else "For any words, write three dots."
                raise line.error(f"no pattern makes the category '@{item.name}'", remedy)
        for name in set(pattern.overrides) - names:
            remedy = suggest(name, names) if names else f"End its line with: named {name}"
            raise line.error(f"no pattern is named '{name}'", remedy)
        _check_targets(pattern, handed | pattern.names, places)


def check_choices(choices: Sequence[Choice], patterns: Sequence[Pattern], places: Mapping[int, Line]) -> None:
    """Raises `InputError` for an unknown choice or variable, a cycle, or if no target might fit."""
    if not choices:
        return
    names = {choice.name for choice in choices if choice.line}
    owners: list[Pattern | Choice] = [*patterns, *choices]
    for target in (target for owner in owners for target in owner.targets):
        for name in (choice.name for choice in target.choices if not choice.line):
            remedy = suggest(name, names) if names else 'If the braces are text, write them in "quotes".'
            raise places[target.line].error(f"no choice is named '{name}'", remedy)
    known = handed_down(patterns).union(*(pattern.names for pattern in patterns))
    for choice in choices:
        _check_targets(choice, known, places)
    try:
        TopologicalSorter(
            {choice: [c for t in choice.targets for c in t.choices] for choice in choices}
        ).prepare()
    except CycleError as error:
        first, *others = error.args[1][::-1]
        way = " to ".join(f"{{{choice.name}}}" for choice in others)
        raise places[first.line].error(
            f"'{first.name}' leads to {way}, without end", "Take one out."
        ) from None


def _check_targets(owner: Pattern | Choice, known: Collection[str], places: Mapping[int, Line]) -> None:
    for target in owner.targets:
        values = (value for part in target.parts for value in (part.value, *dict(part.given).values()))
        for name in {value.name for value in values if isinstance(value, Variable)}.difference(known):
            remedy = suggest(name, known) if known else f"For example: {EXAMPLE}"
            raise places[target.line].error(f"nothing gives '?{name}' a value", remedy)
    if all(target.conditions for target in owner.targets):
        kind = "pattern" if isinstance(owner, Pattern) else "choice"
        remedy = f"Add a line below that begins with {ARROW}, and has no /."
        raise places[owner.line].error(
            f"every target of this {kind} has a condition, so none might fit", remedy
        )
