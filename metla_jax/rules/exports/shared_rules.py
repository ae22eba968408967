"""The rules are exported here for sharing, without the sentences that they were learned from."""

from metla_jax.errors import counted
from metla_jax.rules.document import Document
from metla_jax.rules.exports import Export
from metla_jax.rules.exports.rules_text import RulesText
from metla_jax.rules.files import RULES_FILE

_QUOTING_COMMENT = "# For example:"


def export(document: Document, rules: str) -> Export:
    """Returns a rules file that differs from the text `rules` only where that has training sentences."""
    text = RulesText(rules, document.sections)
    left_out, kept = document.model.remove_sentences(document.grammar, text)
    if comments := text.remove_comments(_QUOTING_COMMENT):
        left_out.append(f"{counted(comments, 'comment')} beginning with '{_QUOTING_COMMENT}'")
    advice = "Your own comments, patterns and edits are still there, so read them before you share it."
    if kept:
        advice += f" These lines of yours have a whole training sentence: {'; '.join(kept)}"
    return Export({RULES_FILE: str(text)}, left_out, advice)
