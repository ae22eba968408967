"""The package reaches METLA-1's grammars through this class."""

from metla_jax.rules.metla1 import apertium, dead_lines, edits, json_export, text, tidy, trace, word_lists
from metla_jax.rules.metla1.grammar import Grammar
from metla_jax.rules.model import Json, RulesModel, read_schema


class Metla1Rules(RulesModel[Grammar]):
    """Marker rules cut a sentence and reorder its parts, and each rule has a dictionary."""

    context_signs = ()  # An entry has no context, and so may say a slash.
    editor = edits
    parse = staticmethod(text.parse_grammar)
    format = staticmethod(text.format_grammar)
    size = staticmethod(tidy.size)
    derive = staticmethod(trace.derive)
    to_json = staticmethod(json_export.to_json)
    to_apertium = staticmethod(apertium.transfer)
    dead_lines = staticmethod(dead_lines.dead_lines)
    word_lists = staticmethod(word_lists.word_lists)

    def json_schema(self) -> Json | None:
        return read_schema(__file__)
