"""These functions make small changes to a METLA-1 grammar. `Editor` says what each must do."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from metla_jax.rules.interpreter import Phrase
from metla_jax.rules.metla1.grammar import MAIN, Grammar
from metla_jax.rules.tracing.derivation import Key


def with_word(grammar: Grammar, word: str, like: str, phrase: Phrase) -> Grammar:
    """Makes the word say `phrase` and nothing else, and join the marker sets of `like`."""
    rules = {
        name: rule._replace(
            markers=tuple(words | {word} if like in words else words for words in rule.markers)
        )
        for name, rule in grammar.rules.items()
    }
    dictionaries = _lacking(grammar, {word})
    dictionaries[MAIN][word] = phrase
    return replace(grammar, rules=rules, dictionaries=dictionaries)


def with_fixed_word(grammar: Grammar, word: str, phrase: Phrase) -> Grammar:
    return with_word(grammar, word, word, phrase)


def without_words(grammar: Grammar, gone: set[str]) -> Grammar:
    rules = {
        name: r._replace(markers=tuple(words - gone for words in r.markers))
        for name, r in grammar.rules.items()
    }
    return replace(grammar, rules=rules, dictionaries=_lacking(grammar, gone))


def _lacking(grammar: Grammar, gone: set[str]) -> dict[str, dict[str, Phrase]]:
    return {
        name: {w: p for w, p in entries.items() if w not in gone}
        for name, entries in grammar.dictionaries.items()
    }


def saying(
    grammar: Grammar, words: Sequence[str], at: int, phrase: Phrase
) -> Iterator[tuple[Grammar, frozenset[str]]]:
    """Yields a grammar for each dictionary in which the word may say `phrase`, each with that word."""
    word = words[at]
    for name, dictionary in grammar.dictionaries.items():
        yield (
            replace(grammar, dictionaries={**grammar.dictionaries, name: {**dictionary, word: phrase}}),
            frozenset([word]),
        )


def with_confidence(grammar: Grammar, words: frozenset[str], confidence: float) -> Grammar:
    return replace(grammar, confidences={**grammar.confidences, **dict.fromkeys(words, confidence)})


def places_any(grammar: Grammar, meaning: Key, words: frozenset[str]) -> bool:
    """Tells whether the line is a rule that has one of these words as a marker."""
    return meaning[:1] == ("rule",) and any(words & markers for markers in meaning[2].markers)


def added_to_fixed_lines(grammar: Grammar, fixed: Iterable[Key]) -> dict[str, Phrase]:
    """Returns the words that have joined a fixed rule's markers, each with its translation."""
    words: set[str] = set()
    for _, name, rule in (meaning for meaning in fixed if meaning[0] == "rule"):
        words.update(*map(frozenset.difference, grammar.rules[name].markers, rule.markers))
    return {word: grammar.dictionaries[MAIN][word] for word in words}
