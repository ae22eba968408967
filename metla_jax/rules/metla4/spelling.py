"""Pieces, slots and lists of translations are spelt here as a rules file has them."""

import re
from collections.abc import Iterable

from metla_jax.rules.metla4.statements import ANY, Alternative, OrderRule, slot_class
from metla_jax.rules.notation.lines import NOTHING, quote
from metla_jax.rules.notation.pieces import EDGES, spelt_piece

OR, IS, STAR, DOTS = "|", "=", "*", "..."
SIGNS = OR, IS, STAR, DOTS
SWAP, KEEP = "swap", "keep"


def format_item(item: str) -> str:
    """Spells a piece, an edge, a slot or ANY so that it cannot be misread."""
    if item in EDGES or item == ANY:
        return EDGES.get(item, STAR)
    if name := slot_class(item):
        return f"@{name}"
    if item.isalpha() and item != NOTHING:
        return item
    text = spelt_piece(item)
    is_odd = text[0] in "@„“”…" or OR in text or "(" in text
    return in_quotes(text) if is_odd else quote(text, [*SIGNS, *EDGES.values()])


def format_items(items: Iterable[str]) -> str:
    return " ".join(map(format_item, items)) or NOTHING


def format_alternatives(alternatives: Iterable[Alternative]) -> str:
    return f" {OR} ".join(format_items(pieces) + f" ({seen})" * bool(seen) for pieces, seen in alternatives)


def format_context(rule: OrderRule) -> str:
    """Spells the left side of a rule of order."""
    middle = [] if rule.is_adjacent else [DOTS, format_item(rule.between), DOTS] if rule.between else [DOTS]
    return " ".join([format_item(rule.left), *middle, format_item(rule.right)])


def in_quotes(text: str) -> str:
    return '"' + re.sub(r'(["\\])', r"\\\1", text) + '"'
