"""The sections of a METLA-4 rules file are written here."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.resources import Resources
from metla_jax.rules.metla4.spelling import (
    IS,
    KEEP,
    SWAP,
    format_alternatives,
    format_context,
    format_item,
    format_items,
    in_quotes,
)
from metla_jax.rules.metla4.statements import Example, OrderRule, Pieces
from metla_jax.rules.notation.lines import ARROW, aligned, word_lists
from metla_jax.rules.notation.pieces import shown
from metla_jax.text.pieces import letters

_GUIDES = {
    "words": """\
# CLASS = word -> its translations, the commonest first, each with how often the pairs have it.
# The examples' usage chooses among them. ε is no word, +s and un+ are affixes, and <?> ends a question.
# A translation that you put first is always used. One that you delete is never used.
# The line that begins with ε has the words that a translation may add, although they translate nothing.""",
    "affixes": """\
# A rare or new word with such an affix is translated like the word without it, with one of these added.""",
    "phrases": """\
# @CLASS is any one word of that class. A phrase that you add is always used.""",
    "order": """\
# Each line is a tendency: two words that fit it are so many times likelier to swap places, or to keep them.
# All lines that fit count. * is any word, and ... is any words or none.
# A line that you add or turn round is no tendency: it decides alone, and needs no number.""",
    "examples": """\
# The training pairs, each with its pieces and their links. You need not read from here on.
# 'metla export --to rules' writes the rules without them, for sharing.""",
    "usage": "# How often these pieces follow each other in the target.",
    "classes": "# These words have no line, since no translation of them is sure.",
    "splits": "# These source words are split. A new word is split if known pieces spell it.",
    "weights": "# What each kind of evidence counts for, as fitted on held-out pairs.",
    "seals": "# These tell the learned lines from yours. Leave them as they are.",
}
_SHOWN_PAIRS = 400  # Examples that are searched for one that shows a rule of order.


def format_grammar(grammar: Grammar, sentences: Iterable[Sequence[str]] = ()) -> list[str]:
    """Writes the sections that a person reads. Their comments quote from the grammar's own examples."""
    resources = grammar.resources
    phrases = sorted((source for source in resources.entries if len(source) > 1), key=_alphabetical)
    affixes = (
        (f"{line.word_class} {IS} {format_item(affix)}", format_alternatives(line.alternatives))
        for affix, line in resources.affixes.items()
    )
    return [
        *_section("words", _words(grammar), is_needed=True),
        *_section("affixes", aligned(affixes)),
        *_section("phrases", aligned(_entry(resources, source) for source in phrases), is_needed=True),
        *_section("order", _order(resources), is_needed=True),
    ][1:]


def format_appendix(grammar: Grammar) -> list[str]:
    """Writes the examples, and the other sections that nobody need read."""
    resources, tuning = grammar.resources, grammar.tuning
    unlisted: dict[str, list[str]] = defaultdict(list)
    for word, name in sorted(resources.classes.items()):
        unlisted[name] += [format_item(word)] * ((word,) not in resources.entries)
    classes = (
        f"{name} {IS} {line}" for name, words in sorted(unlisted.items()) for line in word_lists(words)
    )
    weights = (
        f"{group} {name} {value:g}"
        for group, values in tuning._asdict().items()
        for name, value in values._asdict().items()
    )
    splits = aligned(
        (format_item(word), format_items(parts)) for word, parts in sorted(grammar.splits.items())
    )
    return [
        *_section("examples", map(_example, resources.examples)),
        *_section(
            "usage", (f"{format_items(gram)} ({count})" for gram, count in sorted(resources.grams.items()))
        ),
        *_section("classes", classes),
        *_section("splits", splits),
        *_section("weights", weights),
        *_section("seals", word_lists(sorted(resources.seals))),
    ]


def size(grammar: Grammar) -> int:
    """Counts the lines that a person may have to read."""
    return (
        len(grammar.resources.entries) + len(grammar.resources.affixes) + len(grammar.resources.order_rules)
    )


def _section(title: str, lines: Iterable[str], is_needed: bool = False) -> list[str]:
    listed = list(lines)
    return ["", f"[{title}]", *_GUIDES[title].splitlines(), *listed] if listed or is_needed else []


def _words(grammar: Grammar) -> Iterator[str]:
    """Writes the words class by class, the classes of few and common words first."""
    resources, classes = grammar.resources, defaultdict(list)
    for source in sorted((source for source in resources.entries if len(source) == 1), key=_alphabetical):
        classes[resources.classes.get(source[0], "")].append(source)
    yield from aligned([_entry(resources, ())] if () in resources.entries else [])
    for name, sources in sorted(classes.items(), key=lambda item: (len(item[1]), item[0])):
        entries = (_entry(resources, source) for source in sources)
        yield from ["", *aligned((f"{name} {IS} " * bool(name) + left, right) for left, right in entries)]


def _entry(resources: Resources, source: Pieces) -> tuple[str, str]:
    return format_items(source), format_alternatives(resources.entries[source]) + "  # fixed" * (
        source in resources.fixed
    )


def _alphabetical(source: Pieces) -> tuple[list[str], Pieces]:
    return [letters(item) for item in source], source


def _order(resources: Resources) -> Iterator[str]:
    rules = resources.order_rules
    rows = (
        (format_context(rule), (SWAP if rule.swaps else KEEP) + f" {rule.odds:g}" * (rule.odds != 1))
        for rule in rules
    )
    examples = _shown_pairs(resources)
    for rule, line in zip(rules, aligned(rows), strict=True):
        yield from [f"# For example: {examples[rule].most_common(1)[0][0]}"] if examples[rule] else []
        yield line


def _shown_pairs(resources: Resources) -> dict[OrderRule, Counter[str]]:
    """Counts, for each rule, the runs of words in the examples that do as it says. Short ones count more."""
    found: dict[OrderRule, Counter[str]] = defaultdict(Counter)
    for source, target, links, _ in resources.examples[:: 1 + len(resources.examples) // _SHOWN_PAIRS]:
        places = dict(sorted(links, reverse=True))
        classes = [resources.classes.get(word, "") for word in source]
        for left, right, rules in resources.order.fitting(source, classes):
            if left in places and right in places and right - left < 5:
                swaps, (first, last) = places[left] > places[right], sorted((places[left], places[right]))
                said = " … "[: 1 if last == first + 1 else 3].join(map(shown, (target[first], target[last])))
                text = f"{' '.join(map(shown, source[left : right + 1]))} ({said})"
                for rule in (rule for rule in rules if rule.swaps == swaps):
                    found[rule][text] += 5 - (right - left)
    return found


def _example(example: Example) -> str:
    source, target = (" ".join(map(format_item, side)) for side in (example.source, example.target))
    written = f"{in_quotes(example.written[0])} {ARROW} {in_quotes(example.written[1])} " * all(
        example.written
    )
    return f"{written}{{{source}}} {{{target}}} {{{' '.join(f'{at}-{to}' for at, to in example.links)}}}"
