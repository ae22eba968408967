"""The package reaches METLA-2's grammars through this class."""

from metla_jax.rules.metla2 import apertium, dead_lines, edits, json_export, text, tidy, trace, word_lists
from metla_jax.rules.metla2.grammar import Grammar
from metla_jax.rules.model import Json, RulesModel, read_schema


class Metla2Rules(RulesModel[Grammar]):
    """Words take their neighbours as arguments by their frames, and agree by their features."""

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
