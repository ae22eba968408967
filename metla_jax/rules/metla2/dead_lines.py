"""Some lines of a METLA-2 grammar can never fire, and this module finds them."""

from metla_jax.rules.metla2.grammar import Grammar, Sense
from metla_jax.rules.model import DeadLines, LineOf


def dead_lines(grammar: Grammar, line_of: LineOf) -> DeadLines:
    """Yields the frames without words, and the senses and forms that can never be chosen."""
    in_use = {sense.frame for senses in grammar.senses.values() for sense in senses}
    for name in grammar.frames.keys() - in_use:
        yield ("frame", name, grammar.frames[name]), "the frame has no words"
    features, firsts = set(grammar.features.values()), dict[tuple, Sense]()
    for word in grammar.senses:
        for sense, frame, _ in grammar.readings(word):
            earlier = firsts.setdefault((word, frame.result, frame.left, frame.right), sense)
            possible = features if frame.agrees else {grammar.features.get(word)}
            for feature, said in sense.phrases.items():
                key = "entry", word, sense.frame, feature, said
                if earlier is not sense:
                    yield key, f"the word's frame {earlier.frame} expects the same, and comes first"
                elif feature and feature not in possible:
                    yield key, f"its phrase cannot have the feature {feature}"
