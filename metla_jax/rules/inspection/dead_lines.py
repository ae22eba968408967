"""Lines that can never fire, whatever the sentence."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from metla_jax.rules.document import Document
from metla_jax.rules.metla1 import grammar as metla1
from metla_jax.rules.metla2 import grammar as metla2
from metla_jax.rules.metla3 import grammar as metla3
from metla_jax.rules.patterns.pattern import Choice, Kind, Pattern, Target, Test, Variable, handed_down
from metla_jax.rules.tracing.derivation import Key
from metla_jax.text.pieces import GLUE

Dead = Iterator[tuple[Key, str]]  # A line's meaning, and the reason.
LineOf = Callable[[Key], int]


def dead_lines(document: Document) -> dict[int, str]:
    """The reasons, by line."""
    lines = [line for section in document.sections for line in section.lines]
    first = {line.meaning: line.number for line in reversed(lines)}
    find = _MODELS.get(document.model)
    reasons = dict(find(document.grammar, first.__getitem__) if find else ())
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


def _metla1(grammar: metla1.Grammar, line_of: LineOf) -> Dead:
    reached = {next(iter(grammar.rules))}
    for _ in range(grammar.depth):
        reached |= {part for name in reached for part in grammar.rules[name].parts}
    for name in grammar.rules.keys() - reached:
        yield ("rule", name, grammar.rules[name]), "no phrase is handed to it within the depth"
    for name in (
        grammar.dictionaries.keys() - {grammar.rules[own].dictionary for own in reached} - {metla1.MAIN}
    ):
        for word, said in grammar.dictionaries[name].items():
            yield ("entry", word, name, said), f"no rule that can fire uses the dictionary {name}"


def _metla2(grammar: metla2.Grammar, line_of: LineOf) -> Dead:
    in_use = {sense.frame for senses in grammar.senses.values() for sense in senses}
    for name in grammar.frames.keys() - in_use:
        yield ("frame", name, grammar.frames[name]), "the frame has no words"
    borne, likes = set(grammar.features.values()), dict[tuple, metla2.Sense]()
    for word in grammar.senses:
        for sense, frame, _ in grammar.readings(word):
            earlier = likes.setdefault((word, frame.result, frame.left, frame.right), sense)
            possible = borne if frame.agrees else {grammar.features.get(word)}
            for feature, said in sense.phrases.items():
                key = "entry", word, sense.frame, feature, said
                if earlier is not sense:
                    yield key, f"the word's frame {earlier.frame} expects the same, and comes first"
                elif feature and feature not in possible:
                    yield key, f"its phrase cannot have the feature {feature}"


def _metla3(grammar: metla3.Grammar, line_of: LineOf) -> Dead:
    def implies(own: metla3.Condition, other: metla3.Condition) -> bool:
        is_anywhere = abs(other.offset) == metla3.ANYWHERE and own.offset * other.offset > 0
        if own.offset != other.offset and not (is_anywhere and own.name != metla3.START):
            return False
        if other.is_set and not own.is_set and own.name != metla3.START:
            return own.name in grammar.groups.get(other.name, ()) or grammar.class_of(own.name) == other.name
        return own[1:] == other[1:]

    def is_impossible(own: metla3.Condition) -> bool:
        if own.is_set:
            return grammar.groups.get(own.name) == frozenset()
        if own.name == metla3.START:
            return own.offset > 0 or own.offset == -metla3.ANYWHERE
        return own.name in (metla3.END, metla3.QUESTION) and own.offset < 0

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


def _patterns(patterns: Sequence[Pattern]) -> Dead:
    values: dict[tuple[str, str], set[str | None]] = defaultdict(set)  # None stands for any value.
    for pattern in patterns:
        for feature, value in pattern.features:
            values[pattern.category, feature].add(None if isinstance(value, Variable) else str(value))
    handed = handed_down(patterns)

    def can_hold(test: Test, category: str) -> bool:
        own = values.get((category, test.feature), set())
        return bool(test.is_negated or test.variable or None in own or own.intersection(test.values or own))

    made, firsts = _made_categories(patterns), dict[tuple, Pattern]()
    for pattern in patterns:
        reason = ""
        earlier = firsts.setdefault((pattern.category, pattern.features, pattern.items), pattern)
        if earlier is not pattern and not (earlier.name or pattern.name):
            reason = f"line {earlier.line} has the same source, and comes first"
        for item in (own for own in pattern.children if own.name):
            if item.name not in made:
                reason = f"no {item.name} can be made from words"
            for test in (own for own in item.tests if not can_hold(own, item.name)):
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


def _choices(choices: Sequence[Choice], patterns: Sequence[Pattern]) -> Dead:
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
    wider = (own.line for own in targets[:at] if set(own.conditions) <= set(targets[at].conditions))
    return next((f"the target on line {line} fits first" for line in wider), "")


def _made_categories(patterns: Sequence[Pattern]) -> set[str]:
    needs = {(own.category, frozenset(item.name for item in own.children if item.name)) for own in patterns}
    made: set[str] = set()
    while new := {category for category, parts in needs if parts <= made} - made:
        made |= new
    return made


def _under_patterns(document: Document, keys: Sequence[Key]) -> Dead:
    words = {
        own.items[0].name: own.line
        for own in reversed(document.patterns)
        if len(own.items) == 1 and own.items[0].kind is Kind.WORD
    }
    # With affixes, a word may also be the stem of another, which no pattern matches.
    has_affixes = any(GLUE in piece and piece.strip(GLUE).isalpha() for piece in document.grammar.vocabulary)
    for key in () if has_affixes else keys:
        if key[:1] in (("entry",), ("new word",)) and key[1] in words:
            yield key, f"the pattern on line {words[key[1]]} always translates this word"


def _guesses(document: Document, first: dict[Key, int]) -> Dead:
    for _, cue, like in (key for key in first if key[:1] == ("guess",)):
        if document.guesses.lines.get(cue) != like:
            is_repeated = cue in document.guesses.lines
            yield (
                ("guess", cue, like),
                "an earlier line has its cue" if is_repeated else "it names a word that the rules lack",
            )


_MODELS: dict[str, Callable[[Any, LineOf], Dead]] = {"metla1": _metla1, "metla2": _metla2, "metla3": _metla3}
