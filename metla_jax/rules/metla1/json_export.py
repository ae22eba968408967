"""A METLA-1 grammar is written as JSON here. `schema.json` says what each key means."""

from metla_jax.rules.metla1.grammar import Grammar
from metla_jax.rules.model import Json
from metla_jax.rules.notation.pieces import json_piece, json_pieces


def to_json(grammar: Grammar) -> Json:
    return {
        "depth": grammar.depth,
        "rules": [
            {
                "name": name,
                **rule._asdict(),
                "markers": [json_pieces(sorted(words)) for words in rule.markers],
            }
            for name, rule in grammar.rules.items()
        ],
        "dictionaries": {
            name: [
                {
                    "source": json_piece(word),
                    "target": json_pieces(said),
                    "confidence": grammar.confidences.get(word, 1.0),
                }
                for word, said in entries.items()
            ]
            for name, entries in grammar.dictionaries.items()
        },
    }
