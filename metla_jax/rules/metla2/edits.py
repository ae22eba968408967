"""These functions make small changes to a METLA-2 grammar. `Editor` says what each must do."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from metla_jax.rules.interpreter import Phrase
from metla_jax.rules.metla2.grammar import PLAIN, Grammar, Sense
from metla_jax.rules.tracing.derivation import Key


def with_word(grammar: Grammar, word: str, like: str, phrase: Phrase) -> Grammar:
    """Makes the word say `phrase` and nothing else, with the frames and the feature of `like`."""
    frames = [sense.frame for sense in grammar.senses.get(like, ())] or list(grammar.frames)[:1]
    feature = {word: grammar.features[like]} if like in grammar.features else {}
    senses = tuple(Sense(frame, {PLAIN: phrase}) for frame in frames)
    return replace(grammar, senses={**grammar.senses, word: senses}, features={**feature, **grammar.features})


def with_fixed_word(grammar: Grammar, word: str, phrase: Phrase) -> Grammar:
    return with_word(grammar, word, word, phrase)


def without_words(grammar: Grammar, gone: set[str]) -> Grammar:
    return replace(
        grammar, senses={word: senses for word, senses in grammar.senses.items() if word not in gone}
    )


def saying(
    grammar: Grammar, words: Sequence[str], at: int, phrase: Phrase
) -> Iterator[tuple[Grammar, frozenset[str]]]:
    """Yields grammars in which a sense that the word has here says `phrase`, each with that word."""
    word = words[at]
    for node in (node for fragment in grammar.parse(words) for node in fragment.walk() if node.word == word):
        used = node.readings[0].sense
        for feature in dict.fromkeys([PLAIN, node.feature]):
            changed = used._replace(phrases={**used.phrases, feature: phrase})
            senses = tuple(changed if sense is used else sense for sense in grammar.senses[word])
            yield replace(grammar, senses={**grammar.senses, word: senses}), frozenset([word])


def with_confidence(grammar: Grammar, words: frozenset[str], confidence: float) -> Grammar:
    senses = {
        word: tuple(sense._replace(confidence=confidence) for sense in grammar.senses[word]) for word in words
    }
    return replace(grammar, senses={**grammar.senses, **senses})


def places_any(grammar: Grammar, meaning: Key, words: frozenset[str]) -> bool:
    """Tells whether the line is the frame of one of these words."""
    return meaning[:1] == ("frame",) and any(
        s.frame == meaning[1] for word in words for s in grammar.senses[word]
    )


def added_to_fixed_lines(grammar: Grammar, fixed: Iterable[Key]) -> dict[str, Phrase]:
    """Returns no words, since a new word gets lines of its own in this model."""
    return {}
