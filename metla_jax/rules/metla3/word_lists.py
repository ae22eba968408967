"""The report shows a METLA-3 grammar's words in these lists."""

from collections.abc import Iterator

from metla_jax.rules.metla3.grammar import Grammar
from metla_jax.rules.metla3.text import format_mark
from metla_jax.rules.model import WordList
from metla_jax.text.pieces import START


def word_lists(grammar: Grammar) -> Iterator[WordList]:
    usual = next(iter(grammar.classes.values()))
    for name, (left, right, _) in sorted(
        grammar.classes.items(), key=lambda named: max(named[1][:2]), reverse=True
    ):
        words = (word for word in grammar.vocabulary - {START} if grammar.class_of(word) == name)
        kind = "marker" if max(left, right) > max(usual.left, usual.right) else "other"
        yield WordList(
            f"Class {name}", f"left {format_mark(left)}, right {format_mark(right)}", list(words), kind
        )
    for name, members in grammar.groups.items():
        yield WordList(f"Group {name}", "a context for other words", list(members), "group")
