"""A METLA-3 grammar is written as JSON here. `schema.json` says what each key means."""

from metla_jax.rules.metla3.grammar import ANYWHERE, Condition, Grammar
from metla_jax.rules.model import Json
from metla_jax.rules.notation.pieces import json_piece, json_pieces


def to_json(grammar: Grammar) -> Json:
    def condition(needed: Condition) -> Json:
        where = {ANYWHERE: "right", -ANYWHERE: "left"}.get(needed.offset, needed.offset)
        return {
            "offset": where,
            **({"set": needed.name} if needed.is_set else {"word": json_piece(needed.name)}),
        }

    return {
        "classes": [
            {
                "name": name,
                "left": left._asdict(),
                "right": right._asdict(),
                "words": json_pieces(sorted(words)),
            }
            for name, (left, right, words) in grammar.classes.items()
        ],
        "dictionary": [
            {
                "source": json_pieces([word, *sense.covers]),
                "target": json_pieces(sense.phrase),
                "context": list(map(condition, sense.conditions)),
                "confidence": sense.confidence,
            }
            for word, senses in grammar.dictionary.items()
            for sense in senses
        ],
        "groups": {name: json_pieces(sorted(words)) for name, words in grammar.groups.items()},
        "splits": {json_piece(word): json_pieces(parts) for word, parts in grammar.splits.items()},
    }
