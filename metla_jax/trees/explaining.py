"""An explanation says why tree rules translate a sentence as they do."""

from collections.abc import Iterator, Sequence
from typing import Any

from metla_jax.trees.dot.translations import Derivation
from metla_jax.trees.engine import Translation, TreeEngine
from metla_jax.trees.transfer.facts import Node
from metla_jax.trees.treebanks.brackets import tree_text
from metla_jax.trees.treebanks.tree import Tree, Word, words_of

EXPLANATION_VERSION = 1
_MOST_SHOWN = 5

Json = dict[str, Any]


def explanation(engine: TreeEngine, source: str, translations: Sequence[Translation]) -> Json:
    """Returns, as JSON data, the best translations, and the derivation, structures and rules of the first."""
    best, fired = translations[0], translations[0].transferred.fired if translations[0].transferred else []
    steps = [(step, depth) for root in best.derivations for step, depth in root.walk()]
    numbers = sorted({*(rule.line for rule in fired), *(step.fragment.line for step, _ in steps)} - {0})
    structures = {}
    if best.source and best.transferred:
        structures = {
            "source": _of_word(best.source)["parts"],
            "target": _of_node(best.transferred.top)["parts"],
        }
    elif engine.grammar.has("agreement"):
        trees = ([_composed(root, is_source) for root in best.derivations] for is_source in (True, False))
        tops = ([words_of(tree) for tree in side] for side in trees)
        parts = (
            [part for top in side for part in (_of_word(top)["parts"] if top.place < 0 else [_of_word(top)])]
            for side in tops
        )
        structures = dict(zip(("source", "target"), parts, strict=True))
    return {
        "format": EXPLANATION_VERSION,
        "model": engine.grammar.model,
        "source": source,
        "translation": best.text,
        "translations": [
            {"text": translation.text, "probability": translation.chance, "status": translation.status}
            for translation in translations[:_MOST_SHOWN]
        ],
        "derivation": [
            {
                "depth": depth,
                "fragment": " -> ".join(
                    tree_text(tree) for tree in (step.fragment.source, step.fragment.target) if tree
                ),
                "line": step.fragment.line or None,
                "discarded": list(step.discarded) + ["lemma"] * step.fragment.takes_lemma,
            }
            for step, depth in steps
        ],
        "structures": structures,
        "rules": [{"line": number, "text": engine.lines[number - 1]} for number in numbers],
    }


def explanation_text(explained: Json) -> Iterator[str]:
    """Yields the lines that show an explanation to a person."""
    yield explained["source"]
    for translation in explained["translations"]:
        yield f"→ {translation['text']}  ({translation['probability']:.3g}, {translation['status']})"
    yield from ["\nThe best derivation"] * bool(explained["derivation"])
    for step in explained["derivation"]:
        notes = [
            f"line {step['line']}" if step["line"] else "from the dictionary, or copied",
            *(f"Discard: {feature}" for feature in step["discarded"]),
        ]
        yield f"  {'  ' * step['depth']}{step['fragment']}  # {'; '.join(notes)}"
    for side, parts in explained["structures"].items():
        yield f"\nThe {side}'s functional structure"
        yield from (line for part in parts for line in _lines(part, 1))
    shown = {step["line"] for step in explained["derivation"]}
    if rules := [rule for rule in explained["rules"] if rule["line"] not in shown]:
        yield "\nRules that fired"
        yield from (f"{rule['line']:6}  {rule['text']}" for rule in rules)


def _lines(structure: Json, depth: int) -> Iterator[str]:
    features = " ".join(f"{name}={value}" for name, value in structure["features"].items())
    yield f"{'  ' * depth}{structure['function'] or 'piece'}: '{structure['predicate']}' {features}".rstrip()
    for part in structure["parts"]:
        yield from _lines(part, depth + 1)


def _of_word(word: Word) -> Json:
    return {
        "function": word.function,
        "predicate": word.lemma,
        "features": dict(word.features),
        "parts": list(map(_of_word, word.children)),
    }


def _of_node(node: Node) -> Json:
    return {
        "function": node.function,
        "predicate": node.lemma,
        "features": node.features,
        "parts": list(map(_of_node, node.children)),
    }


def _composed(derivation: Derivation, is_source: bool) -> Tree:
    """Builds the source's or the target's tree, by filling each fragment's slots."""

    def filled(node: Tree) -> Tree:
        if not node.slot:
            return Tree(
                node.label,
                node.function,
                node.features,
                tuple(map(filled, node.children)),
                node.word,
                node.lemma or node.word,
            )
        inner = _composed(derivation.parts[node.slot - 1], is_source)
        inner.function, inner.features = node.function, node.features or inner.features
        return inner

    return filled(
        derivation.fragment.source if is_source else derivation.fragment.target or derivation.fragment.source
    )
