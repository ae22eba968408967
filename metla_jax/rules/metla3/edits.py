"""These functions make small changes to a METLA-3 grammar. `Editor` says what each must do."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from metla_jax.rules.interpreter import Phrase
from metla_jax.rules.metla3.grammar import Condition, Grammar, Sense
from metla_jax.rules.tracing.derivation import Key
from metla_jax.text.pieces import START

_NEW_LINE_CONFIDENCE = 0.4


def with_word(grammar: Grammar, word: str, like: str, phrase: Phrase) -> Grammar:
    """Makes the word say `phrase` and nothing else, and join the class of `like` unless it has one."""
    grammar = grammar.with_senses(word, (Sense(phrase),))
    name, default = grammar.class_of(like), next(iter(grammar.classes))
    if name == default or grammar.class_of(word) != default or word in grammar.classes[default].words:
        return grammar
    joined = grammar.classes[name]._replace(words=grammar.classes[name].words | {word})
    return replace(grammar, classes={**grammar.classes, name: joined})


def with_fixed_word(grammar: Grammar, word: str, phrase: Phrase) -> Grammar:
    """Makes the word always say `phrase`, and drops the lines for several words that would swallow it."""
    spared = {
        other: tuple(s for s in senses if word not in s.covers)
        for other, senses in grammar.dictionary.items()
    }
    return replace(
        grammar,
        dictionary={**{other: senses for other, senses in spared.items() if senses}, word: (Sense(phrase),)},
    )


def without_words(grammar: Grammar, gone: set[str]) -> Grammar:
    return replace(
        grammar, dictionary={word: senses for word, senses in grammar.dictionary.items() if word not in gone}
    )


def saying(
    grammar: Grammar, words: Sequence[str], at: int, phrase: Phrase
) -> Iterator[tuple[Grammar, frozenset[str]]]:
    """Yields grammars in which the word says `phrase` as a rule, or beside one of its neighbours.

    Each comes with the words that a sentence must have for its translation to change.
    """
    word, senses = words[at], grammar.dictionary[words[at]]
    special = tuple(sense for sense in senses if sense.conditions or sense.covers)
    yield (
        grammar.with_senses(word, (*special, Sense(phrase, confidence=_NEW_LINE_CONFIDENCE))),
        frozenset([word]),
    )
    for offset in (1, -1) if at + 1 < len(words) else (-1,):
        near = words[at + offset] if at + offset >= 0 else START
        sense = Sense(phrase, (Condition(offset, near),), confidence=_NEW_LINE_CONFIDENCE)
        others = (old for old in senses if old[1:3] != sense[1:3])
        yield grammar.with_senses(word, (sense, *others)), frozenset([word, near]) - {START}


def with_confidence(grammar: Grammar, words: frozenset[str], confidence: float) -> Grammar:
    senses = {
        word: tuple(s._replace(confidence=confidence) for s in grammar.dictionary[word]) for word in words
    }
    return replace(grammar, dictionary={**grammar.dictionary, **senses})


def places_any(grammar: Grammar, meaning: Key, words: frozenset[str]) -> bool:
    """Tells whether the line is the marks of one of these words' classes."""
    return meaning[:1] == ("marks",) and meaning[1] in map(grammar.class_of, words)


def added_to_fixed_lines(grammar: Grammar, fixed: Iterable[Key]) -> dict[str, Phrase]:
    """Returns no words, since a new word gets lines of its own in this model."""
    return {}
