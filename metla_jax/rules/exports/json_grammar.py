"""All of a grammar is exported here as JSON. A schema that is written beside it says what each key means."""

import json
from collections.abc import Iterable

from metla_jax.registry import MODELS
from metla_jax.rules.document import Document
from metla_jax.rules.exports import Export
from metla_jax.rules.model import Json, read_schema, rules_model
from metla_jax.rules.notation.pieces import json_piece, json_pieces
from metla_jax.rules.patterns.pattern import Child, Choice, Pattern, Settings, Target, Test, Value, Variable
from metla_jax.rules.sections.guesses import EDGE, Neighbour
from metla_jax.rules.sections.writing import needs_format_5

JSON_VERSION = 3  # 2 adds the choices, and 3 more of the writing. The lowest that will do is written.
SCHEMA_FILE = "grammar.schema.json"


def export(document: Document) -> Export:
    """Returns the grammar's JSON file and its schema."""
    writing, model = document.writing, document.model
    later = {
        "separator": writing.separator,
        "marks": [{"source": source, "target": target} for source, target in writing.marks.items()],
        "clitics": [
            {"piece": json_piece(piece), **clitic._asdict()} for piece, clitic in writing.clitics.items()
        ],
    }
    grammar = {
        "$schema": SCHEMA_FILE,
        "format": JSON_VERSION if needs_format_5(writing) else 2 if document.choices else 1,
        "model": document.model_name,
        **({document.model_name: model.to_json(document.grammar)} if model.json_schema() else {}),
        "patterns": list(map(_pattern, document.patterns)),
        **({"choices": {c.name: _targets(c.targets) for c in document.choices}} if document.choices else {}),
        "new_words": [
            {"source": json_piece(word), "target": json_pieces(said), "like": like and json_piece(like)}
            for word, (said, like) in document.new_words.items()
        ],
        "guesses": [
            {
                "before": _neighbour(before),
                "ending": ending,
                "after": _neighbour(after),
                "like": json_piece(like),
            }
            for (before, ending, after), like in document.guesses.lines.items()
        ],
        "writing": {
            **{name: value for name, value in vars(writing).items() if name not in later},
            "frames": [{"source_ending": key, **frame._asdict()} for key, frame in writing.frames.items()],
            "spaced": sorted(writing.spaced),
            **(later if needs_format_5(writing) else {}),
        },
    }
    files = {"grammar.json": grammar, SCHEMA_FILE: _schema()}
    texts = {name: json.dumps(data, indent=1, ensure_ascii=False) + "\n" for name, data in files.items()}
    return Export(texts, [*model.not_in_json(document.grammar), "comments, and the marks '# fixed'"])


def _schema() -> Json:
    """Joins the schema of what all grammars have to that of each model."""
    common, models = read_schema(__file__), {name: rules_model(name).json_schema() for name in MODELS}
    parts = {name: schema for name, schema in models.items() if schema is not None}
    return common | {"properties": {"model": {"enum": list(models)}, **common["properties"], **parts}}


def _neighbour(neighbour: Neighbour | None) -> Json | None:
    if neighbour is None:
        return None
    return {
        "word": None if neighbour.word == EDGE else json_piece(neighbour.word),
        "or_its_like": neighbour.is_kind,
    }


def _value(value: Value | Choice) -> Json:
    if isinstance(value, Choice):
        return {"choice": value.name}
    if isinstance(value, Child):
        return {"part": value.number}
    return {"variable": value.name} if isinstance(value, Variable) else {"text": json_piece(value)}


def _settings(settings: Settings) -> Json:
    return {feature: _value(given) for feature, given in settings}


def _tests(tests: Iterable[Test]) -> list[Json]:
    return [test._asdict() for test in tests]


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
            {"kind": i.kind.value, "name": json_piece(i.name), "tests": _tests(i.tests)}
            for i in pattern.items
        ],
        "targets": _targets(pattern.targets),
        "name": pattern.name or None,
        "overrides": pattern.overrides,
        "like": json_piece(pattern.like) or None,
    }
