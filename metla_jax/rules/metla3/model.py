"""The package reaches METLA-3's grammars through this class."""

from metla_jax.rules.metla3 import apertium, dead_lines, edits, json_export, text, tidy, trace, word_lists
from metla_jax.rules.metla3.grammar import Grammar
from metla_jax.rules.model import Json, RulesModel, read_schema


class Metla3Rules(RulesModel[Grammar]):
    """Word classes reorder a sentence, and contexts choose each word's translation."""

    order_note = (
        "A class marks the boundary on each side of its words with a strength. The sentence is cut at "
        "the strongest boundary first, and the halves change places where it says swap."
    )
    editor = edits
    parse = staticmethod(text.parse_grammar)
    format = staticmethod(text.format_grammar)
    size = staticmethod(tidy.size)
    derive = staticmethod(trace.derive)
    to_json = staticmethod(json_export.to_json)
    to_apertium = staticmethod(apertium.transfer)
    dead_lines = staticmethod(dead_lines.dead_lines)
    word_lists = staticmethod(word_lists.word_lists)

    def json_schema(self) -> Json:
        return read_schema(__file__)
