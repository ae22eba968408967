"""`metla explain` prints how a text was translated, as a drawing or as JSON."""

import json
from collections.abc import Iterator, Sequence
from typing import Annotated

from typer import Argument, Option

from metla_jax.cli.options import Grammar, RulesOnly, argument_text
from metla_jax.cli.reasons import reasons
from metla_jax.cli.tree_rules import explain_trees
from metla_jax.rules.files import trees_file
from metla_jax.rules.notation.lines import NOTHING
from metla_jax.rules.tracing.explanation import Explainer, Explanation, Node
from metla_jax.rules.translator import lines_of, load_text_rules

_WIDEST_TREE, _WIDEST_ROW = 60, 100


def explain(
    grammar: Grammar,
    sentence: Annotated[
        list[str],
        Argument(metavar="SENTENCE", help="The text to translate. For tree rules also a tree, or a file."),
    ],
    in_json: Annotated[bool, Option("--json", help="Print it as JSON.")] = False,
    rules_only: RulesOnly = False,
) -> None:
    """Show the parse, the reordering, each rule that fired, and why it was chosen."""
    if trees_file(grammar):
        return explain_trees(grammar, argument_text(" ".join(sentence)), in_json)
    translator, text = load_text_rules(grammar, rules_only), argument_text(" ".join(sentence))
    if in_json:
        print(json.dumps(translator.explain(text), indent=2, ensure_ascii=False))
    else:
        explainer = translator._explainer
        explanations = (
            explanation for line in lines_of(text) or [""] for explanation in explainer.explain(line)
        )
        print("\n\n".join("\n".join(_text(explanation, explainer)) for explanation in explanations))


def _text(explanation: Explanation, explainer: Explainer) -> Iterator[str]:
    yield explanation.source
    yield f"→ {explanation.translation}  (confidence {explanation.confidence:.2g})"
    if not explanation.tree:
        return
    if example := explanation.example:
        yield "\nThis is a training sentence, so its translation comes from the example:"
        yield f"{example.line:6}  {explainer.quoted(example.line)}"
        yield "To see what the lines alone make of it, add --rules-only."
        return
    rows = [
        branch + _described(node, explanation)
        for branch, node in zip(_branches(explanation.tree), explanation.tree, strict=True)
    ]
    width = min(max(map(len, rows)), _WIDEST_TREE)
    yield "\nParse"
    for row, node in zip(rows, explanation.tree, strict=True):
        numbers = f"line{'s' * (len(node.lines) > 1)} {', '.join(map(str, node.lines))}" * bool(node.lines)
        yield f"  {row:{width}}  {numbers}".rstrip()
    yield "\nReordering"
    yield f"  {' '.join(explanation.tokens)}"
    yield f"  {' '.join(explanation.tokens[at] for at in explanation.order)}"
    if lines := list(reasons(explanation, explainer)):
        yield from ["\nWhy", *lines]
    if lines and explanation.words:
        yield "\nConfidence in each word"
        yield from _word_table(explanation.words)
    yield "\nRules that fired"
    yield from (f"{number:6}  {explainer.quoted(number)}" for number in explanation.lines)


def _described(node: Node, explanation: Explanation) -> str:
    if node.token is None:
        return node.label + f"  → {' '.join(map(str, node.order)) or NOTHING}" * node.reorders
    said = f" → {' '.join(node.says) or NOTHING}" * bool(node.says or node.lines)
    copied = "unknown, so copied" if node.is_unknown else "no translation, so copied" * node.is_copied
    notes = copied, "guessed" * node.is_guessed, node.like and f"placed like '{node.like}'"
    about = "; ".join(filter(None, [node.label, *notes]))
    return explanation.tokens[node.token] + said + f"  ({about})" * bool(about)


def _word_table(words: Sequence[tuple[str, float]]) -> Iterator[str]:
    """Yields the words in rows that wrap, each with its confidence."""
    row = ""
    for cell in (f"  {word} {chance:.2f}" for word, chance in words):
        if row and len(row + cell) > _WIDEST_ROW:
            yield row
            row = ""
        row += cell
    yield row


def _branches(tree: list[Node]) -> list[str]:
    """Draws the branch before each node. It works upwards, to know which depths have a later sibling."""
    branches, goes_on = [], [False]
    for node in reversed(tree):
        goes_on = [*goes_on, *[False] * node.depth][: node.depth + 1]
        bars = "".join("│  " if has_sibling else "   " for has_sibling in goes_on[1:-1])
        branches.append(bars + ("├─ " if goes_on[-1] else "└─ ") * bool(node.depth))
        goes_on[-1] = True
    return branches[::-1]
