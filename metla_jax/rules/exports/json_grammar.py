"""The whole grammar as JSON. `grammar.schema.json` beside this file says what each key means."""

import json
from collections.abc import Callable, Iterable
from importlib import resources
from typing import Any

from metla_jax.rules.document import Document
from metla_jax.rules.exports import Export
from metla_jax.rules.metla1 import grammar as metla1
from metla_jax.rules.metla2 import grammar as metla2
from metla_jax.rules.metla3 import grammar as metla3
from metla_jax.rules.notation.pieces import EDGES, spelt_piece
from metla_jax.rules.patterns.pattern import Child, Choice, Pattern, Settings, Target, Test, Value, Variable
from metla_jax.rules.sections.guesses import EDGE, Neighbour

JSON_VERSION = 2  # It adds the choices. A grammar without any is still written in format 1.
SCHEMA_FILE = "grammar.schema.json"

Json = dict[str, Any]


def export(document: Document) -> Export:
    writing = document.writing
    whole = {
        "$schema": SCHEMA_FILE,
        "format": JSON_VERSION if document.choices else 1,
        "model": document.model,
        **({document.model: _MODELS[document.model](document.grammar)} if document.model in _MODELS else {}),
        "patterns": list(map(_pattern, document.patterns)),
        **({"choices": {c.name: _targets(c.targets) for c in document.choices}} if document.choices else {}),
        "new_words": [
            {"source": _piece(word), "target": _pieces(said), "like": like and _piece(like)}
            for word, (said, like) in document.new_words.items()
        ],
        "guesses": [
            {"before": _neighbour(before), "ending": ending, "after": _neighbour(after), "like": _piece(like)}
            for (before, ending, after), like in document.guesses.lines.items()
        ],
        "writing": {
            **vars(writing),
            "frames": [{"source_ending": key, **frame._asdict()} for key, frame in writing.frames.items()],
            "spaced": sorted(writing.spaced),
        },
    }
    schema = resources.files(__package__).joinpath(SCHEMA_FILE).read_text(encoding="utf-8")
    text = json.dumps(whole, indent=1, ensure_ascii=False)
    return Export({"grammar.json": f"{text}\n", SCHEMA_FILE: schema}, ["comments, and the marks '# fixed'"])


def _piece(piece: str) -> str:
    if piece in EDGES:
        return EDGES[piece]
    return "\\" * (piece in EDGES.values()) + spelt_piece(piece)


def _pieces(pieces: Iterable[str]) -> list[str]:
    return list(map(_piece, pieces))


def _neighbour(neighbour: Neighbour | None) -> Json | None:
    if neighbour is None:
        return None
    return {
        "word": None if neighbour.word == EDGE else _piece(neighbour.word),
        "or_its_like": neighbour.is_kind,
    }


def _metla1(grammar: metla1.Grammar) -> Json:
    return {
        "depth": grammar.depth,
        "rules": [
            {"name": name, **rule._asdict(), "markers": [_pieces(sorted(words)) for words in rule.markers]}
            for name, rule in grammar.rules.items()
        ],
        "dictionaries": {
            name: [
                {
                    "source": _piece(word),
                    "target": _pieces(said),
                    "confidence": grammar.confidences.get(word, 1.0),
                }
                for word, said in entries.items()
            ]
            for name, entries in grammar.dictionaries.items()
        },
    }


def _metla2(grammar: metla2.Grammar) -> Json:
    def item(own: int | metla2.Insertion) -> int | Json:
        return own if isinstance(own, int) else {"insert": _pieces(own.phrase), "if": own.argument}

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
                "source": _piece(word),
                "frame": sense.frame,
                "feature": feature or None,
                "target": _pieces(said),
                "confidence": sense.confidence,
            }
            for word, senses in grammar.senses.items()
            for sense in senses
            for feature, said in sense.phrases.items()
        ],
        "features": {_piece(word): feature for word, feature in grammar.features.items()},
    }


def _metla3(grammar: metla3.Grammar) -> Json:
    def condition(own: metla3.Condition) -> Json:
        where = {metla3.ANYWHERE: "right", -metla3.ANYWHERE: "left"}.get(own.offset, own.offset)
        return {"offset": where, **({"set": own.name} if own.is_set else {"word": _piece(own.name)})}

    return {
        "classes": [
            {"name": name, "left": left._asdict(), "right": right._asdict(), "words": _pieces(sorted(words))}
            for name, (left, right, words) in grammar.classes.items()
        ],
        "dictionary": [
            {
                "source": _pieces([word, *sense.covers]),
                "target": _pieces(sense.phrase),
                "context": list(map(condition, sense.conditions)),
                "confidence": sense.confidence,
            }
            for word, senses in grammar.dictionary.items()
            for sense in senses
        ],
        "groups": {name: _pieces(sorted(words)) for name, words in grammar.groups.items()},
        "splits": {_piece(word): _pieces(parts) for word, parts in grammar.splits.items()},
    }


def _value(own: Value | Choice) -> Json:
    if isinstance(own, Choice):
        return {"choice": own.name}
    if isinstance(own, Child):
        return {"part": own.number}
    return {"variable": own.name} if isinstance(own, Variable) else {"text": _piece(own)}


def _settings(own: Settings) -> Json:
    return {feature: _value(given) for feature, given in own}


def _tests(own: Iterable[Test]) -> list[Json]:
    return [test._asdict() for test in own]


def _targets(targets: Iterable[Target]) -> list[Json]:
    return [
        {
            "parts": [{**_value(part.value), "features": _settings(part.given)} for part in target.parts],
            "conditions": _tests(target.conditions),
            "confidence": target.confidence,
        }
        for target in targets
    ]


def _pattern(pattern: Pattern) -> Json:
    return {
        "category": pattern.category or None,
        "features": _settings(pattern.features),
        "source": [
            {"kind": i.kind.value, "name": _piece(i.name), "tests": _tests(i.tests)} for i in pattern.items
        ],
        "targets": _targets(pattern.targets),
        "name": pattern.name or None,
        "overrides": pattern.overrides,
        "like": _piece(pattern.like) or None,
    }


_MODELS: dict[str, Callable[[Any], Json]] = {"metla1": _metla1, "metla2": _metla2, "metla3": _metla3}
