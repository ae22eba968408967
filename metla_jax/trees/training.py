"""Learns one model's rules from aligned treebanks."""

from collections import Counter

from metla_jax.trees.dot.fstructure import agreements_in, annotate
from metla_jax.trees.dot.learning import count_linked, count_source_fragments, fragments_for_a_node
from metla_jax.trees.dot.words import learn_lexicon
from metla_jax.trees.evidence.gathering import Evidence
from metla_jax.trees.rules_file.grammar import Grammar
from metla_jax.trees.rules_file.writing import format_grammar
from metla_jax.trees.transfer.learning import forms_of, learn_transfer, split_on_conflict


def learn_rules(evidence: Evidence, model: str, most_fragments: int | None = None) -> str:
    """Returns the text of a rules file. An LFG model changes the evidence's trees, so they serve once."""
    matches, grammar = evidence.matches, Grammar(model, evidence.writing, evidence.surface)
    if grammar.has("classes"):
        grammar.classes, grammar.triples = (
            split_on_conflict(matches, evidence.classes),
            evidence.triples.counts,
        )
    if grammar.has("words"):
        grammar.tables = learn_transfer(matches, grammar.classes, grammar.has("fillers"))
    elif grammar.has("forms"):
        grammar.tables["forms"] = forms_of(matches)
    if grammar.has("dictionary"):
        grammar.lexicon = learn_lexicon(matches)
    if grammar.has("agreement"):
        for tops, agreements in zip(
            ([m.source for m in matches], [m.target for m in matches]), grammar.agreements, strict=True
        ):
            agreements += agreements_in(tops)
            for top in tops:
                annotate(top, agreements)
    most, fragments = most_fragments or fragments_for_a_node(matches), dict[str, Counter[tuple[str, ...]]]()
    if grammar.has("fragments"):
        fragments["fragments"] = count_linked(matches, most, grammar.has("agreement"), model == "lfg-dot4")
    if grammar.has("source fragments"):
        fragments["source fragments"] = count_source_fragments(matches, most)
    return format_grammar(grammar, fragments)
