"""The reasons for a translation's choices are put into a linguist's words here."""

from collections import defaultdict
from collections.abc import Iterator

from metla_jax.errors import counted
from metla_jax.rules.notation.lines import NOTHING
from metla_jax.rules.tracing.explanation import TRAINING_SENTENCE, Explainer, Explanation, Node, Why

_KINDS = {
    "line": "from {lines}",
    "yours": "from your own {lines}, which always wins",
    "affix": "formed from another form of the word, by {lines}",
    "fragment": "a fragment of an example",
    "added": "added, although it translates nothing",
    TRAINING_SENTENCE: "a training sentence",
}
_GROUNDS = {
    "rarer": "rarer as a translation of this",
    "example": "less usual in the examples that are like this sentence",
    "usage": "less usual beside the other words of the translation",
    "order": "would need a less likely word order",
    "length": "would say too little or too much",
    "consensus": "as good, but less like the other good translations",
}


def reasons(explanation: Explanation, explainer: Explainer) -> Iterator[str]:
    """Yields, for each choice, what allowed it, the rivals that lost, and the evidence that decided."""
    chosen = [(at, node, node.reason) for at, node in enumerate(explanation.tree) if node.reason]
    for at, node, why in sorted(chosen, key=lambda choice: choice[2].kind == "added"):
        lines = f"line{'s' * (len(node.lines) > 1)} {' and '.join(map(str, node.lines))}"
        yield f"  {_chosen(explanation, at, why)}: {_KINDS[why.kind].format(lines=lines)}"
        yield from (f"      {text}" for text in _evidence(why, explainer))


def _chosen(explanation: Explanation, at: int, why: Why) -> str:
    """Spells the words under a node, and what they are translated as."""
    node, *later = explanation.tree[at:]
    if why.kind == "added":
        return f"{NOTHING} → {' … '.join(node.says)}"
    end = next((n for n, other in enumerate(later) if other.depth <= node.depth), len(later))
    tokens = [other.token for other in (node, *later[:end]) if other.token is not None]
    source = " ".join(explanation.tokens[token] for token in tokens)
    return f"{source} → {' '.join(_said(node, explanation, tokens)) or NOTHING}"


def _said(node: Node, explanation: Explanation, tokens: list[int]) -> list[str]:
    if not node.parts:
        return node.says
    pieces = sorted({piece for token, piece in explanation.links if token in tokens})
    return explanation.pieces[pieces[0] : pieces[-1] + 1] if pieces else []


def _evidence(why: Why, explainer: Explainer) -> Iterator[str]:
    losers = defaultdict(list)
    for says, ground in why.rivals:
        losers[ground].append(" ".join(says) or NOTHING)
    for ground, texts in losers.items():
        yield f"not {' | '.join(texts)}: {_GROUNDS[ground]}"
    if why.example and (why.kind in ("fragment", TRAINING_SENTENCE) or "example" in losers):
        yield f"example, line {why.example.line}: {explainer.quoted(why.example.line)}"
    if why.usage and (why.kind == "added" or "usage" in losers):
        times = "once" if why.usage_count == 1 else counted(why.usage_count, "time")
        yield f"usage: the target's sentences have '{' '.join(why.usage)}' {times}"
