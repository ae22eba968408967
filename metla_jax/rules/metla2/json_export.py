"""A METLA-2 grammar is written as JSON here. `schema.json` says what each key means."""

from metla_jax.rules.metla2.grammar import Grammar, Insertion
from metla_jax.rules.model import Json
from metla_jax.rules.notation.pieces import json_piece, json_pieces


def to_json(grammar: Grammar) -> Json:
    def item(part: int | Insertion) -> int | Json:
        return part if isinstance(part, int) else {"insert": json_pieces(part.phrase), "if": part.argument}

    return {
        "passes": grammar.passes,
        "frames": [
            {
                "name": name,
                **frame._asdict(),
                "left": list(map(sorted, frame.left)),
                "right": list(map(sorted, frame.right)),
                "order": list(map(item, frame.order)),
            }
            for name, frame in grammar.frames.items()
        ],
        "dictionary": [
            {
                "source": json_piece(word),
                "frame": sense.frame,
                "feature": feature or None,
                "target": json_pieces(said),
                "confidence": sense.confidence,
            }
            for word, senses in grammar.senses.items()
            for sense in senses
            for feature, said in sense.phrases.items()
        ],
        "features": {json_piece(word): feature for word, feature in grammar.features.items()},
    }
