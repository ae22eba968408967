"""The marker words and word classes of each model, as lists to show."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from metla_jax.rules.interpreter import Interpreter
from metla_jax.rules.metla1 import grammar as metla1
from metla_jax.rules.metla2 import grammar as metla2
from metla_jax.rules.metla2.frames import format_frame
from metla_jax.rules.metla3 import grammar as metla3
from metla_jax.rules.metla3.text import format_mark
from metla_jax.rules.tracing.explanation import shown


class WordList(NamedTuple):
    name: str
    effect: str
    words: list[str]
    kind: str  # "marker" for words that shape the parse, "group" for a context, and otherwise "other".


def word_lists(grammar: Interpreter) -> list[WordList]:
    if isinstance(grammar, metla1.Grammar):
        return list(_metla1(grammar))
    if isinstance(grammar, metla2.Grammar):
        return list(_metla2(grammar))
    assert isinstance(grammar, metla3.Grammar)
    return list(_metla3(grammar))


def _metla1(grammar: metla1.Grammar) -> Iterator[WordList]:
    markers: set[str] = set()
    for name, rule in grammar.rules.items():
        order = " ".join(str(part + 1) for part in rule.order)
        for number, words in enumerate(rule.markers, start=2):
            markers |= words
            yield WordList(
                f"Rule {name}",
                f"begins part {number}; the parts come out as {order}",
                _listed(words),
                "marker",
            )
    if others := grammar.vocabulary - markers - {metla1.EPSILON}:
        yield WordList("Other words", "mark nothing", _listed(others), "other")


def _metla2(grammar: metla2.Grammar) -> Iterator[WordList]:
    for name, frame in grammar.frames.items():
        words = (word for word, senses in grammar.senses.items() if any(own.frame == name for own in senses))
        yield WordList(
            f"Frame {name}", format_frame(frame), _listed(words), "marker" if frame.expected else "other"
        )
    for name in sorted(set(grammar.features.values())):
        words = (word for word, feature in grammar.features.items() if feature == name)
        yield WordList(f"Feature {name}", "other words agree with it", _listed(words), "other")


def _metla3(grammar: metla3.Grammar) -> Iterator[WordList]:
    usual = next(iter(grammar.classes.values()))
    for name, (left, right, _) in sorted(
        grammar.classes.items(), key=lambda own: max(own[1][:2]), reverse=True
    ):
        words = (word for word in grammar.vocabulary - {metla3.START} if grammar.class_of(word) == name)
        kind = "marker" if max(left, right) > max(usual.left, usual.right) else "other"
        yield WordList(
            f"Class {name}", f"left {format_mark(left)}, right {format_mark(right)}", _listed(words), kind
        )
    for name, members in grammar.groups.items():
        yield WordList(f"Group {name}", "a context for other words", _listed(members), "group")


def _listed(words: Iterable[str]) -> list[str]:
    return sorted(map(shown, words))
