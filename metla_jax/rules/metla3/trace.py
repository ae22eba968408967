"""A METLA-3 translation is turned into a derivation here."""

from collections.abc import Sequence
from itertools import pairwise

from metla_jax.rules.metla3.grammar import Grammar
from metla_jax.rules.tracing.derivation import Key, Step, phrase_step, word_step


def derive(grammar: Grammar, tokens: Sequence[str]) -> Step | None:
    names = list(map(grammar.class_of, tokens))
    classes = [grammar.classes[name] for name in names]
    boundaries = [max(left.right, right.left) for left, right in pairwise(classes)]
    words = _words(grammar, tokens, names)

    def marks(boundary: int) -> list[Key]:
        at = boundary + (classes[boundary].right != boundaries[boundary])
        return [("marks", names[at], classes[at].left, classes[at].right), ("member", names[at], tokens[at])]

    def arranged(start: int, end: int) -> Step | None:
        if end - start == 1:
            return words[start]
        strongest = max(boundaries[start : end - 1])
        cuts = [at for at in range(start, end - 1) if boundaries[at] == strongest]
        parts = [arranged(a + 1, b + 1) for a, b in pairwise([start - 1, *cuts, end - 1])]
        if len(kept := list(filter(None, parts))) == 1:
            return kept[0]
        label = f"{strongest.strength} {'swap' if strongest.swaps else 'keep'}"
        keys = [key for cut in cuts for key in marks(cut)]
        return phrase_step(label, keys, parts, [*parts[:: -1 if strongest.swaps else 1]])

    return arranged(0, len(tokens))


def _words(grammar: Grammar, tokens: Sequence[str], names: Sequence[str]) -> list[Step | None]:
    words: list[Step | None] = []
    covering = None
    for token, name, sense in zip(tokens, names, grammar.senses(tokens), strict=True):
        if sense:
            keys: list[Key] = [("entry", token, sense._replace(confidence=1.0))]
            words.append(covering := word_step(token, name, sense.phrase, keys, sense.confidence))
        else:
            assert covering
            words.append(word := Step(name, token=token))
            covering.words.append(word)
    return words
