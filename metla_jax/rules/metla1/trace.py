"""A METLA-1 parse is turned into a derivation here."""

from collections.abc import Sequence

from metla_jax.rules.metla1.grammar import EPSILON, Grammar, Node
from metla_jax.rules.tracing.derivation import Key, Step, Taken, phrase_step, word_step


def derive(grammar: Grammar, tokens: Sequence[str]) -> Step | None:
    return _phrase(grammar, grammar.parse(tokens))


def _phrase(grammar: Grammar, node: Node) -> Step | None:
    rule = grammar.rules[node.rule]
    keys: list[Key] = [("rule", node.rule, rule)]
    if not node.parts:
        words = [_word(grammar, node.rule, word) for word in node.words]
        return words[0] if len(words) == 1 else phrase_step(node.rule, keys, words, [*words])
    steps = {at: _phrase(grammar, part) for at, part in enumerate(node.parts) if part and part.words}
    spoken: list[Step | str | None] = []
    for at in rule.order:
        if at in steps:
            spoken.append(steps[at])
        elif (gap := node.parts[at]) and not all(isinstance(word, Taken) for word in node.words):
            spoken += (inserted := grammar.look_up(gap.rule, EPSILON))
            keys += [_entry(grammar, gap.rule, EPSILON)] * bool(inserted)
    step = phrase_step(node.rule, keys, list(steps.values()), spoken)
    if step and len(steps) == 1 and (inner := step.parts[0]).parts:  # The rule has passed it on uncut.
        inner.label, inner.rules = f"{node.rule} › {inner.label}", keys + inner.rules
        return inner
    return step


def _word(grammar: Grammar, rule: str, word: str) -> Step | None:
    said = grammar.look_up(rule, word)
    return word_step(word, rule, said, [_entry(grammar, rule, word)], grammar.confidence_in(word))


def _entry(grammar: Grammar, rule: str, word: str) -> Key:
    return "entry", word, grammar.dictionary_for(rule, word), grammar.look_up(rule, word)
