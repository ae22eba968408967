"""A learned METLA-3 grammar is made shorter here."""

import string
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rapidfuzz.distance import Indel

from metla_jax.rules.metla3.grammar import Grammar, Mark, Sense, WordClass
from metla_jax.rules.notation.lines import UNNAMED

Sentences = Sequence[Sequence[str]]
Entry = tuple[str, Sense]


def size(grammar: Grammar) -> int:
    """Counts the dictionary's lines, and the words that are listed in a class."""
    return sum(map(len, grammar.dictionary.values())) + sum(len(c.words) for c in grammar.classes.values())


def tidy(grammar: Grammar, sentences: Sentences, most_senses: int | None = None) -> Grammar:
    """Drops the senses and groups that no sentence uses, and merges classes that mark alike.

    A word with more than `most_senses` keeps those that are used most.
    """
    uses = _uses(grammar, sentences)
    kept: set[Entry] = set()
    for word, senses in grammar.dictionary.items():
        used = [(word, sense) for sense in senses[:-1] if (word, sense) in uses]
        kept.update(sorted(used, key=lambda entry: -len(uses[entry]))[: most_senses and most_senses - 1])
    return _with_named_classes(_keeping(grammar, kept))


def pruned(
    grammar: Grammar, sources: Sentences, targets: Sentences, shares: Sequence[float]
) -> Iterator[Grammar]:
    """Yields, for each share, the grammar with that share of its conditional senses: those that mend most."""
    worth = _worth(grammar, sources, targets) if any(shares) else {}
    ranked = sorted(worth, key=lambda entry: -worth[entry])
    for share in shares:
        yield _keeping(grammar, set(ranked[: round(share * len(ranked))]))


def _worth(grammar: Grammar, sources: Sentences, targets: Sentences) -> dict[Entry, int]:
    """Counts the errors that the loss of each conditional sense would add."""
    errors = [
        Indel.distance(grammar.translate(source), target)
        for source, target in zip(sources, targets, strict=True)
    ]
    worth: dict[Entry, int] = {}
    for (word, sense), numbers in _uses(grammar, sources).items():
        if sense.conditions or sense.covers:
            trial = grammar.with_senses(
                word, tuple(other for other in grammar.dictionary[word] if other != sense)
            )
            worth[word, sense] = sum(
                Indel.distance(trial.translate(sources[n]), targets[n]) - errors[n] for n in numbers
            )
    return worth


def _uses(grammar: Grammar, sentences: Sentences) -> dict[Entry, list[int]]:
    uses = defaultdict(list)
    for number, words in enumerate(sentences):
        for word, sense in dict.fromkeys(zip(words, grammar.senses(words), strict=True)):
            if sense:
                uses[word, sense].append(number)
    return uses


def _keeping(grammar: Grammar, entries: set[Entry]) -> Grammar:
    dictionary = {}
    for word, (*conditional, default) in grammar.dictionary.items():
        kept = [sense for sense in dict.fromkeys(conditional) if (word, sense) in entries]
        while kept and not kept[-1].covers and kept[-1].phrase == default.phrase:
            kept.pop()
        dictionary[word] = (*kept, default)
    named = {
        c.name for senses in dictionary.values() for sense in senses for c in sense.conditions if c.is_set
    }
    return replace(
        grammar, dictionary=dictionary, groups={name: grammar.groups[name] for name in sorted(named)}
    )


def _with_named_classes(grammar: Grammar) -> Grammar:
    """Calls unnamed classes 'other', then A, B, ... from the largest. No learned condition names one."""
    (first, default), *others = grammar.classes.items()
    named = {name: word_class for name, word_class in others if not name.startswith(UNNAMED)}
    members: dict[tuple[Mark, Mark], frozenset[str]] = defaultdict(frozenset)
    for name, (left, right, words) in others:
        if name not in named and words and (left, right) != default[:2]:
            members[left, right] |= words
    ranked = sorted(members, key=lambda marks: -len(members[marks]))
    letters = (letter * times for times in (1, 2, 3, 4) for letter in string.ascii_uppercase)
    names = (name for name in letters if name not in grammar.classes)
    classes = {name: WordClass(*marks, members[marks]) for marks, name in zip(ranked, names, strict=False)}
    return replace(
        grammar, classes={"other" if first.startswith(UNNAMED) else first: default, **named, **classes}
    )
