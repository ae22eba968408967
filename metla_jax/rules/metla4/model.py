"""The package reaches METLA-4's grammars through this class."""

from metla_jax.rules.metla4 import (
    apertium,
    dead_lines,
    dictionary_rows,
    json_export,
    reader,
    sharing,
    trace,
    word_lists,
    writer,
)
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.model import Json, RulesModel, read_schema


class Metla4Rules(RulesModel[Grammar]):
    """Lines allow translations and orders, and the usage of the examples chooses among them."""

    oldest_format = 5
    context_signs = ()
    parse = staticmethod(reader.parse_grammar)
    format = staticmethod(writer.format_grammar)
    appendix = staticmethod(writer.format_appendix)
    size = staticmethod(writer.size)
    derive = staticmethod(trace.derive)
    dead_lines = staticmethod(dead_lines.dead_lines)
    word_lists = staticmethod(word_lists.word_lists)
    to_json = staticmethod(json_export.to_json)
    not_in_json = staticmethod(json_export.not_in_json)
    dictionary_rows = staticmethod(dictionary_rows.dictionary_rows)
    to_apertium = staticmethod(apertium.transfer)
    remove_sentences = staticmethod(sharing.remove_sentences)

    def json_schema(self) -> Json:
        return read_schema(__file__)
