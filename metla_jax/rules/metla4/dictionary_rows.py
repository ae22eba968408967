"""A METLA-4 line lists several translations. Here each becomes a row of the exported dictionary."""

from collections.abc import Iterable

from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.statements import slot_class
from metla_jax.rules.model import DictionaryRow
from metla_jax.rules.notation.lines import NOTHING, Line
from metla_jax.rules.notation.pieces import shown


def dictionary_rows(grammar: Grammar, line: Line) -> list[DictionaryRow]:
    """Gives each translation its share of its source's counts. One that an edit overrules has none."""
    if line.meaning[:1] not in (("entry",), ("affix",)):
        return []
    resources, (kind, source, targets) = grammar.resources, line.meaning
    if kind == "affix":
        used = resources.affixes[source].alternatives
    else:
        used = resources.binding.get(source) or resources.entries[source]
    counts = {pieces: max(seen, 1) for pieces, seen in used}
    left = shown(source) if kind == "affix" else _text(source) or NOTHING
    return [
        DictionaryRow(left, _text(target), round(counts.get(target, 0) / sum(counts.values()), 3))
        for target in targets
    ]


def _text(items: Iterable[str]) -> str:
    return " ".join(f"@{name}" if (name := slot_class(item)) else shown(item) for item in items)
