"""Apertium has no usage to choose by. So one translation of each word and phrase is settled on here."""

from metla_jax.rules.metla4.affixes import SHORTEST_STEM, with_affix
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.resources import Resources
from metla_jax.rules.metla4.statements import Pieces, slot_class
from metla_jax.text.pieces import GLUE, QUESTION, holds, letters


def word_translation(grammar: Grammar, word: str) -> Pieces:
    """Returns the first translation on a word's line, or else its kin's, or else that of the examples."""
    resources = grammar.resources
    if line := resources.entries.get((word,)):
        return line[0].pieces
    for kin, affix in () if resources.corrections.gone((word,)) else resources.kin_of(word):
        if said := next((pieces for pieces, _ in resources.entries[kin,] if pieces), ()):
            return with_affix(said, resources.affixes[affix].alternatives[0].pieces if affix else (), ())
    copied = (word,) * (word != QUESTION and GLUE not in word)
    return next(iter(resources.offers.of((word,)).offers), copied)


def affixed_forms(grammar: Grammar) -> list[str]:
    """Returns the new words that an affix makes of a word with a line, with no change of spelling."""
    resources = grammar.resources
    stems = [s[0] for s in resources.entries if len(s) == 1 and len(s[0]) >= SHORTEST_STEM]
    forms = {
        stem + letters(affix) if affix.startswith(GLUE) else letters(affix) + stem
        for stem in stems
        if GLUE not in stem and " " not in stem
        for affix in resources.affixes
    }
    return sorted(filter(resources.kin_of, forms - grammar.vocabulary - grammar.splits.keys()))


def phrase_translations(resources: Resources) -> dict[Pieces, Pieces]:
    """Returns the first translation of the user's phrases, and of learned ones that can be said anywhere."""
    return {
        source: target
        for source, ((target, _), *_) in resources.entries.items()
        if len(source) > 1
        and (
            source in resources.binding
            or not (_needs_context(resources, source, target) or _is_overruled(resources, source, target))
        )
    }


def _needs_context(resources: Resources, source: Pieces, target: Pieces) -> bool:
    """Tells whether a phrase loses or invents a word. Only the rest of a sentence can make up for that."""
    attested = resources.attested
    saying = (word for word in source if (line := resources.entries.get((word,))) and line[0].pieces)
    return any(set(target).isdisjoint(attested.links.get(word, ())) for word in saying) or any(
        attested.is_invented(piece, source) for piece in target
    )


def _is_overruled(resources: Resources, source: Pieces, target: Pieces) -> bool:
    """Tells whether one of the user's edits goes against a phrase, or decides the order of its words."""
    corrections = resources.corrections
    classes = [slot_class(item) or resources.classes.get(item, "") for item in source]
    return (
        corrections.revives(source, target)
        or any(holds(source, run) and not corrections.obeys(run, target) for run in resources.binding)
        or any(
            corrections.order.intersection(rules) for *_, rules in resources.order.fitting(source, classes)
        )
    )
