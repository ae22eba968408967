"""The report shows a METLA-2 grammar's words in these lists."""

from collections.abc import Iterator

from metla_jax.rules.metla2.frames import format_frame
from metla_jax.rules.metla2.grammar import Grammar
from metla_jax.rules.model import WordList


def word_lists(grammar: Grammar) -> Iterator[WordList]:
    for name, frame in grammar.frames.items():
        words = (
            word for word, senses in grammar.senses.items() if any(sense.frame == name for sense in senses)
        )
        yield WordList(
            f"Frame {name}", format_frame(frame), list(words), "marker" if frame.expected else "other"
        )
    for name in sorted(set(grammar.features.values())):
        words = (word for word, feature in grammar.features.items() if feature == name)
        yield WordList(f"Feature {name}", "other words agree with it", list(words), "other")
