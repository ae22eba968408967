"""Some lines can never fire, whatever the sentence. Each model finds some, and this module the rest."""

from collections import defaultdict
from collections.abc import Sequence

from metla_jax.rules.document import Document
from metla_jax.rules.model import DeadLines
from metla_jax.rules.patterns.pattern import Choice, Kind, Pattern, Target, Test, Variable, handed_down
from metla_jax.rules.tracing.derivation import Key
from metla_jax.text.pieces import GLUE


def dead_lines(document: Document) -> dict[int, str]:
    """Returns the number of each line that can never fire, with the reason."""
    lines = [line for section in document.sections for line in section.lines]
    first = {line.meaning: line.number for line in reversed(lines)}
    reasons = dict(document.model.dead_lines(document.grammar, first.__getitem__))
    reasons |= dict(
        [
            *_patterns(document.patterns),
            *_choices(document.choices, document.patterns),
            *_under_patterns(document, list(first)),
            *_guesses(document, first),
        ]
    )
    dead = {}
    for line in lines:
        if line.meaning in reasons:
            dead[line.number] = reasons[line.meaning]
        elif line.meaning[:1] == ("entry",) and first[line.meaning] != line.number:
            dead[line.number] = f"it repeats line {first[line.meaning]}"
    return dead


def _patterns(patterns: Sequence[Pattern]) -> DeadLines:
    values: dict[tuple[str, str], set[str | None]] = defaultdict(set)  # None stands for any value.
    for pattern in patterns:
        for feature, value in pattern.features:
            values[pattern.category, feature].add(None if isinstance(value, Variable) else str(value))
    handed = handed_down(patterns)

    def can_hold(test: Test, category: str) -> bool:
        possible = values.get((category, test.feature), set())
        return bool(
            test.is_negated
            or test.variable
            or None in possible
            or possible.intersection(test.values or possible)
        )

    made, firsts = _made_categories(patterns), dict[tuple, Pattern]()
    for pattern in patterns:
        reason = ""
        earlier = firsts.setdefault((pattern.category, pattern.features, pattern.items), pattern)
        if earlier is not pattern and not (earlier.name or pattern.name):
            reason = f"line {earlier.line} has the same source, and comes first"
        for item in (child for child in pattern.children if child.name):
            if item.name not in made:
                reason = f"no {item.name} can be made from words"
            for test in (test for test in item.tests if not can_hold(test, item.name)):
                reason = f"no {item.name} has the {test.feature} that it asks for"
        # Where each name in a target's condition may get its value.
        origins = [(t.variable, i.name, t.feature) for i in pattern.children for t in i.tests if t.variable]
        origins += [(feature, pattern.category, feature) for feature, _ in pattern.features]
        for at, target in enumerate(pattern.targets):
            shadowed = _shadowed(pattern.targets, at)
            unmet = [
                test.feature
                for test in target.conditions
                if not (test.is_negated or test.variable or test.feature in handed)
                and not any(
                    name == test.feature and can_hold(test._replace(feature=f), c) for name, c, f in origins
                )
            ]
            if reason or shadowed:
                yield ("pattern", target.line), reason or shadowed
            elif unmet:
                yield (
                    ("pattern", target.line),
                    f"this target is never chosen: nothing gives {unmet[0]} that value",
                )


def _choices(choices: Sequence[Choice], patterns: Sequence[Pattern]) -> DeadLines:
    owners: list[Pattern | Choice] = [*patterns, *choices]
    used = {choice for owner in owners for target in owner.targets for choice in target.choices}
    known = handed_down(patterns).union(*(pattern.names for pattern in patterns)) if choices else set()
    for choice in choices:
        for at, target in enumerate(choice.targets):
            unmet = [
                t.feature for t in target.conditions if not (t.is_negated or t.variable or t.feature in known)
            ]
            if choice not in used:
                yield ("pattern", target.line), f"no target names {{{choice.name}}}"
            elif shadowed := _shadowed(choice.targets, at):
                yield ("pattern", target.line), shadowed
            elif unmet:
                yield (
                    ("pattern", target.line),
                    f"this target is never chosen: nothing gives {unmet[0]} a value",
                )


def _shadowed(targets: Sequence[Target], at: int) -> str:
    """Says which earlier target fits wherever this one does, or returns "" if none does."""
    wider = (target.line for target in targets[:at] if set(target.conditions) <= set(targets[at].conditions))
    return next((f"the target on line {line} fits first" for line in wider), "")


def _made_categories(patterns: Sequence[Pattern]) -> set[str]:
    needs = {
        (pattern.category, frozenset(item.name for item in pattern.children if item.name))
        for pattern in patterns
    }
    made: set[str] = set()
    while new := {category for category, parts in needs if parts <= made} - made:
        made |= new
    return made


def _under_patterns(document: Document, keys: Sequence[Key]) -> DeadLines:
    words = {
        pattern.items[0].name: pattern.line
        for pattern in reversed(document.patterns)
        if len(pattern.items) == 1 and pattern.items[0].kind is Kind.WORD
    }
    # With affixes, a word may also be the stem of another, which no pattern matches.
    has_affixes = any(GLUE in piece and piece.strip(GLUE).isalpha() for piece in document.grammar.vocabulary)
    for key in () if has_affixes else keys:
        if key[:1] in (("entry",), ("new word",)) and key[1] in words:
            yield key, f"the pattern on line {words[key[1]]} always translates this word"


def _guesses(document: Document, first: dict[Key, int]) -> DeadLines:
    for _, cue, like in (key for key in first if key[:1] == ("guess",)):
        if document.guesses.lines.get(cue) != like:
            is_repeated = cue in document.guesses.lines
            yield (
                ("guess", cue, like),
                "an earlier line has its cue" if is_repeated else "it names a word that the rules lack",
            )
