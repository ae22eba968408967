"""The package reaches METLA-4's grammars through this class."""

from metla_jax.rules.metla4 import reader, trace, writer
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.model import RulesModel


class Metla4Rules(RulesModel[Grammar]):
    """Lines allow translations and orders, and the usage of the examples chooses among them."""

    oldest_format = 5
    context_signs = ()
    parse = staticmethod(reader.parse_grammar)
    format = staticmethod(writer.format_grammar)
    appendix = staticmethod(writer.format_appendix)
    size = staticmethod(writer.size)
    derive = staticmethod(trace.derive)
