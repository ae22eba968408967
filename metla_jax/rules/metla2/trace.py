"""A METLA-2 parse is turned into a derivation here."""

from collections.abc import Sequence

from metla_jax.rules.metla2.grammar import HEAD, PLAIN, Grammar, Insertion, Node
from metla_jax.rules.notation.lines import UNKNOWN_CONFIDENCE
from metla_jax.rules.tracing.derivation import Key, Step, Taken, phrase_step, word_step
from metla_jax.rules.tracing.novel import stand_in


def derive(grammar: Grammar, tokens: Sequence[str]) -> Step | None:
    fragments = grammar.parse(tokens)
    steps: dict[int, Step | None] = {}
    for node in reversed([node for fragment in fragments for node in fragment.walk()]):
        steps[id(node)] = _phrase(
            grammar, node, {slot: steps[id(argument)] for slot, argument in node.arguments.items()}
        )
    tops = [steps[id(fragment)] for fragment in fragments]
    return tops[0] if len(tops) == 1 else phrase_step("fragments", [], tops, [*tops])


def _phrase(grammar: Grammar, node: Node, arguments: dict[int, Step | None]) -> Step | None:
    if not node.readings:
        return word_step(node.word, "", (node.word,), [], UNKNOWN_CONFIDENCE)
    sense, frame, taken = node.readings[0]
    feature = node.feature if node.feature in sense.phrases else PLAIN
    keys: list[Key] = [("entry", node.word, sense.frame, feature, sense.phrases[feature])]
    if word_feature := grammar.features.get(stand_in(node.word)):
        keys.append(("member", word_feature, node.word))
    head = word_step(node.word, frame.result, sense.phrases[feature], keys, sense.confidence)
    steps, heads = {HEAD: head, **arguments}, {HEAD: node, **taken}
    spoken: list[Step | str | None] = []
    for item in frame.order:
        if not isinstance(item, Insertion):
            spoken.append(steps.get(item))
        elif item.argument in heads and not all(
            isinstance(n.word, Taken) for n in (node, heads[item.argument])
        ):
            spoken += item.phrase
    name = sense.frame or next((name for name, other in grammar.frames.items() if other is frame), "")
    if not arguments and list(filter(None, spoken)) == [head] and head:
        head.rules += [("frame", name, frame)] * bool(head.token)
        return head
    places = sorted(steps, key=lambda slot: 2 * len(frame.left) + 1 if slot == HEAD else 2 * slot)
    return phrase_step(frame.result, [("frame", name, frame)], [steps[slot] for slot in places], spoken)
