"""A dictionary alone is the simplest METLA-1 grammar. It serves as the baseline, and to go under patterns."""

from collections.abc import Mapping, Sequence

from metla_jax.errors import suggest
from metla_jax.rules.document import format_rules
from metla_jax.rules.interpreter import Fold, Phrase
from metla_jax.rules.metla1.grammar import Grammar, word_for_word
from metla_jax.rules.metla1.model import Metla1Rules
from metla_jax.rules.metla1.text import format_grammar
from metla_jax.rules.notation.lines import COMMON_SECTIONS, Line, Section
from metla_jax.text.writing import Writing


def baseline_rules(dictionary: Mapping[str, Phrase], writing: Writing) -> str:
    """Writes a rules file that replaces each word in place."""
    return format_rules("metla1", format_grammar(word_for_word(dictionary)), writing)


class PatternsAlone(Metla1Rules):
    """A file of patterns has no learned grammar, so what the patterns leave is copied."""

    @staticmethod
    def parse(sections: Sequence[Section], start: Line, fold: Fold) -> Grammar:
        for title, heading in ((" ".join(section.title), section.heading) for section in sections):
            raise heading.error(
                f"there is no section [{title}] in this model", suggest(title, COMMON_SECTIONS)
            )
        return word_for_word({})

    def json_schema(self) -> None:
        return None
