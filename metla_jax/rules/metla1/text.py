"""The sections of a METLA-1 rules file are written and read here."""

import textwrap
from collections.abc import Callable, Iterable, Sequence

from metla_jax.errors import suggest
from metla_jax.rules.metla1.grammar import EPSILON, MAIN, Dictionary, Grammar, Node, Rule
from metla_jax.rules.notation.lines import (
    ARROW,
    COMMON_SECTIONS,
    NOTHING,
    Line,
    Section,
    aligned,
    format_confidence,
    phrase,
    quote,
)

DEEPEST = 100
_WORDS, _ORDER, _DICTIONARY = _KEYWORDS = "words", "order", "dictionary"
_RULE_EXAMPLE = "S -> A {is} B {in on} C  order 1 3 2  dictionary main"
_ENTRY_EXAMPLE = "house -> ghar"

_GRAMMAR_GUIDE = """\
[grammar]
# The first rule takes the whole sentence. A rule such as
#     S -> A {is} B {in on} C  order 1 3 2  dictionary main
# cuts its phrase before the first 'is', and again before the next 'in' or 'on'. It hands the three
# parts to the rules A, B and C, and joins their translations: the first, the third, the second.
# If a marker is missing, the parts after it are empty. 'words' means word by word, in place.
# When a single word reaches a rule, that rule's dictionary translates it.

# A phrase that has passed through this many rules is cut no further."""
_MAIN_GUIDE = """\
# Capitals do not matter on the left. The right may hold several words, or ε for none.
# ~0.8 is how far a word can be trusted, and may be left out. A word that is not listed is copied as it is."""
_EXCEPTIONS_GUIDE = "# Used by {users}. Other words come from the main dictionary."
_INSERTION_GUIDE = (
    "# 'ε -> word' inserts a word: it translates the first empty part of a phrase that was cut."
)


def format_grammar(grammar: Grammar, sentences: Iterable[Sequence[str]] = ()) -> list[str]:
    """Writes the grammar's lines. Each rule is shown with a phrase from `sentences` that it cuts."""
    examples = _examples(grammar, sentences)
    lines = [*_GRAMMAR_GUIDE.splitlines(), f"depth {grammar.depth}"]
    for name, rule in grammar.rules.items():
        lines += ["", *([f"# {examples[name]}"] if name in examples else []), _format_rule(name, rule)]
    for name, dictionary in grammar.dictionaries.items():
        users = ", ".join(user for user, rule in grammar.rules.items() if rule.dictionary == name)
        guide = _MAIN_GUIDE if name == MAIN else _EXCEPTIONS_GUIDE.format(users=users or "no rule")
        lines += ["", f"[{_DICTIONARY} {quote(name)}]", *guide.splitlines()]
        lines += [_INSERTION_GUIDE] * (EPSILON in dictionary)
        trust = grammar.confidences if name == MAIN else {}
        lines += aligned(
            (
                quote(word) if word else NOTHING,
                format_confidence(phrase(dictionary[word]), trust.get(word, 1)),
            )
            for word in sorted(dictionary)
        )
    return lines


def _format_rule(name: str, rule: Rule) -> str:
    body = quote(rule.parts[0], _KEYWORDS) if rule.parts else _WORDS
    for markers, part in zip(rule.markers, rule.parts[1:], strict=True):
        body += f" {{{' '.join(map(quote, sorted(markers)))}}} {quote(part, _KEYWORDS)}"
    order = f"  {_ORDER} {' '.join(str(part + 1) for part in rule.order)}" * (len(rule.parts) > 1)
    return f"{quote(name, _KEYWORDS)} {ARROW} {body}{order}  {_DICTIONARY} {quote(rule.dictionary)}"


def _examples(grammar: Grammar, sentences: Iterable[Sequence[str]]) -> dict[str, str]:
    def merit(node: Node) -> tuple[int, int]:
        return sum(bool(part and part.words) for part in node.parts), -len(node.words)

    best: dict[str, Node] = {}
    for sentence in sentences:
        for node in grammar.parse(sentence).walk():
            if node.parts and (node.rule not in best or merit(node) > merit(best[node.rule])):
                best[node.rule] = node
    examples = {}
    for name, node in best.items():
        cut = " ".join(f"({' '.join(part.words if part else ())})" for part in node.parts)
        examples[name] = textwrap.shorten(f"For example: {cut}", 106, placeholder=" …")
    return examples


def parse_grammar(sections: Sequence[Section], start: Line, fold: Callable[[str], str]) -> Grammar:
    """Reads the grammar. `fold` gives a word's look-up form, and `start` is blamed for what is missing."""
    dictionaries: dict[str, Dictionary] = {}
    confidences: dict[str, float] = {}
    rule_lines: list[Line] = []
    for section in sections:
        match section.title:
            case ("grammar",):
                start, rule_lines = section.heading, section.lines
            case ("dictionary", name):
                dictionaries[name] = _parse_dictionary(name, section.lines, fold, confidences)
            case _:
                title = " ".join(section.title)
                remedy = suggest(title, ["grammar", "dictionary NAME", *COMMON_SECTIONS])
                raise section.heading.error(f"there is no section [{title}] in this model", remedy)

    if MAIN not in dictionaries:
        raise start.error(f"there is no [dictionary {MAIN}]", "Add that heading, or check its spelling.")

    depth = None
    rules: dict[str, Rule] = {}
    places: dict[str, Line] = {}
    for line in rule_lines:
        if line.accept("depth"):
            if depth is not None:
                raise line.error("the depth is given twice", "Keep one of the two lines.")
            depth = line.integer(1, DEEPEST, "depth 5")
            line.finish("depth 5")
            line.meaning = "depth", depth
            continue
        name = line.word("a rule's name", _RULE_EXAMPLE, _KEYWORDS)
        if name in rules:
            cause = f"{name} already has a rule, on line {places[name].number}"
            raise line.error(cause, "Each name has one rule: merge the two, or use a new name.")
        rules[name], places[name] = _parse_rule(line, fold), line
        line.meaning = "rule", name, rules[name]
    if not rules:
        raise start.error("there are no rules", f"Under [grammar], write at least: S {ARROW} {_WORDS}")
    for name, rule in rules.items():
        for part in rule.parts:
            if part not in rules:
                raise places[name].error(f"there is no rule named '{part}'", suggest(part, rules))
        if rule.dictionary not in dictionaries:
            remedy = suggest(rule.dictionary, dictionaries)
            raise places[name].error(f"there is no dictionary named '{rule.dictionary}'", remedy)
    return Grammar(rules, dictionaries, depth or DEEPEST, confidences)


def _parse_rule(line: Line, fold: Callable[[str], str]) -> Rule:
    line.expect(ARROW, _RULE_EXAMPLE)
    parts, markers = [], []
    if not line.accept(_WORDS):
        parts.append(line.word(f"a rule's name or '{_WORDS}'", _RULE_EXAMPLE, _KEYWORDS))
        while line.accept("{"):
            markers.append(frozenset(line.source_word(word, fold) for word in line.words()))
            line.expect("}", _RULE_EXAMPLE)
            parts.append(line.word("a rule's name", _RULE_EXAMPLE, _KEYWORDS))
    order = list(range(len(parts)))
    if line.accept(_ORDER):
        order = [line.integer(1, len(parts), _RULE_EXAMPLE) - 1 for _ in parts]
        if len(set(order)) < len(order):
            raise line.error("the order names a part twice", f"Use each number from 1 to {len(parts)} once.")
    dictionary = line.word("a dictionary's name", _RULE_EXAMPLE) if line.accept(_DICTIONARY) else MAIN
    line.finish(_RULE_EXAMPLE)
    return Rule(tuple(parts), tuple(markers), tuple(order), dictionary)


def _parse_dictionary(
    name: str, lines: Iterable[Line], fold: Callable[[str], str], confidences: dict[str, float]
) -> Dictionary:
    """Reads one dictionary's lines, and adds their figures to `confidences`."""
    entries: dict[str, tuple[str, ...]] = {}
    places: dict[str, int] = {}
    for line in lines:
        word = (
            EPSILON if line.accept(NOTHING) else line.source_word(line.word("a word", _ENTRY_EXAMPLE), fold)
        )
        line.expect(ARROW, _ENTRY_EXAMPLE)
        if word in entries:
            cause = f"'{word or NOTHING}' is already in this dictionary, on line {places[word]}"
            raise line.error(cause, "Keep one of the two lines.")
        entries[word], places[word] = line.phrase(_ENTRY_EXAMPLE), line.number
        line.meaning = "entry", word, name, entries[word]
        if (confidence := line.confidence()) < 1:
            confidences[word] = confidence
        line.finish(_ENTRY_EXAMPLE)
    return entries
