"""A METLA-4 grammar is written as JSON here. `schema.json` says what each key means."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from metla_jax.errors import counted
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.statements import ANY, Alternative, Pieces, slot_class
from metla_jax.rules.model import Json
from metla_jax.rules.notation.pieces import json_piece, json_pieces


def to_json(grammar: Grammar) -> Json:
    resources = grammar.resources
    members = defaultdict(list)
    for word, name in sorted(resources.classes.items()):
        members[name].append(word)

    def binding(source: Pieces) -> int:
        return len(resources.binding.get(source, ()))

    return {
        "classes": [{"name": name, "words": json_pieces(words)} for name, words in sorted(members.items())],
        "words": [
            {
                "source": json_piece(source[0]),
                "class": resources.classes.get(source[0]) or None,
                "translations": _translations(line),
                "binding": binding(source),
            }
            for source, line in resources.entries.items()
            if len(source) == 1
        ],
        "added": _translations(resources.entries.get((), ())),
        "affixes": [
            {"source": json_piece(affix), "class": name or None, "translations": _translations(line)}
            for affix, (name, line) in resources.affixes.items()
        ],
        "phrases": [
            {
                "source": list(map(_item, source)),
                "translations": _translations(line),
                "binding": binding(source),
            }
            for source, line in resources.entries.items()
            if len(source) > 1
        ],
        "order": [
            {
                "left": None if rule.left == ANY else _item(rule.left),
                "right": None if rule.right == ANY else _item(rule.right),
                "adjacent": rule.is_adjacent,
                "between": [None if rule.between == ANY else _item(rule.between)] if rule.between else [],
                "swaps": rule.swaps,
                "odds": rule.odds,
                "binding": rule in resources.corrections.order,
            }
            for rule in resources.order_rules
        ],
        "splits": {json_piece(word): json_pieces(parts) for word, parts in grammar.splits.items()},
        "weights": {group: values._asdict() for group, values in grammar.tuning._asdict().items()},
    }


def not_in_json(grammar: Grammar) -> Iterator[str]:
    resources = grammar.resources
    for title, lines in ("examples", resources.examples), ("usage", resources.grams):
        yield from [f"{counted(len(lines), 'line')} under [{title}]"] if lines else []
    yield from ["[seals], which tell what was deleted"] if resources.seals else []


def _item(item: str) -> str | Json:
    return {"class": name} if (name := slot_class(item)) else json_piece(item)


def _translations(line: Iterable[Alternative]) -> list[Json]:
    return [{"target": list(map(_item, pieces)), "seen": seen or None} for pieces, seen in line]
