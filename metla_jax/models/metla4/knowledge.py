"""What the user knows is put into a learned grammar here: hints, and the edits of a grammar to start from."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from metla_jax.lexical.bitext import Words
from metla_jax.models.guidance import NOUNS, VERBS, Guidance
from metla_jax.models.metla4.naming import class_name
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.resources import Resources
from metla_jax.rules.metla4.seals import (
    affix_seal,
    class_seal,
    order_seal,
    seals_of,
    source_seal,
    translation_seal,
)
from metla_jax.rules.metla4.statements import MARKS, Alternative, OrderRule, Pieces, slot

_KEPT_OF_A_CLASS = 3  # Its commonest words, so that its name still means the same in the user's lines.
_HINTED_ODDS = 20.0


def given_translations(guidance: Guidance) -> dict[str, Words]:
    """Returns the single words that hints or the user's lines translate."""
    binding = guidance.start.resources.binding if guidance.start else {}
    lines = {source[0]: line[0].pieces for source, line in binding.items() if len(source) == 1}
    return lines | dict(guidance.translations)


def given_classes(guidance: Guidance, pairs: int) -> dict[str, list[str]]:
    """Returns the words whose classes are settled. Old classes stay, unless the pairs have doubled."""
    classes: dict[str, list[str]] = defaultdict(list)
    hinted = {word: class_name(name) for name, words in guidance.classes.items() for word in words}
    for word, name in hinted.items():
        classes[name].append(word)
    if guidance.start:
        old: Resources = guidance.start.resources
        kept: Counter[str] = Counter()
        for word in sorted(old.classes, key=lambda word: -old.attested.sources[word]):
            name = old.classes[word]
            kept[name] += 1
            is_settled = 2 * len(old.examples) >= pairs or not old.examples or kept[name] <= _KEPT_OF_A_CLASS
            if (
                name != MARKS
                and word not in hinted
                and (is_settled or class_seal(word, name) not in old.seals)
            ):
                classes[name].append(word)
    return dict(classes)


def with_knowledge(learned: Resources, guidance: Guidance, classes: dict[str, str]) -> Resources:
    """Returns the learned lines with the user's, which have no seals. What was deleted stays so."""
    order = tuple(dict.fromkeys((*_hinted_order(guidance, classes), *learned.order_rules)))
    resources = replace(learned, order_rules=order, seals=learned.seals.union(map(order_seal, order)))
    if guidance.start:
        resources = _with_edits(resources, guidance.start)
    hinted: dict[Pieces, tuple[Alternative, ...]] = {
        (word,): (Alternative(said),) for word, said in guidance.translations.items()
    }
    # A number that is copied has its line already, and needs no mark.
    fixed = {source for source, line in hinted.items() if line[0].pieces != source or source[0].isalpha()}
    named = (item for source in (*resources.entries, *hinted) for item in source if item in classes)
    return replace(
        resources,
        entries={**resources.entries, **hinted},
        classes={**{word: classes[word] for word in named}, **resources.classes},
        fixed=resources.fixed | fixed,
        seals=resources.seals.union(seals_of({s: hinted[s] for s in hinted.keys() - fixed}, (), {}, {})),
    )


def _hinted_order(guidance: Guidance, classes: dict[str, str]) -> Iterator[OrderRule]:
    """Turns a hinted order of subject, verb and object into rules for verbs and nouns."""
    if not guidance.order or not {class_name(NOUNS), class_name(VERBS)} <= set(classes.values()):
        return
    (source, target), noun, verb = guidance.order, slot(class_name(NOUNS)), slot(class_name(VERBS))
    for roles, ends in zip(source.split("V"), ((noun, verb), (verb, noun)), strict=True):
        swaps = {(target.index(role) < target.index("V")) != (ends[0] == noun) for role in roles}
        yield from [OrderRule(*ends, swaps=swaps.pop(), odds=_HINTED_ODDS)] if len(swaps) == 1 else []


def _with_edits(learned: Resources, start: Grammar) -> Resources:
    old = start.resources
    stated = set(seals_of(old.entries, old.order_rules, old.classes, old.affixes))
    deleted, users = old.seals - stated, stated - old.seals
    # Without examples, the old lines are all that is known of their words.
    entries = {} if old.examples else dict(old.entries)
    for source, line in learned.entries.items():
        entries[source] = tuple(a for a in line if translation_seal(source, a.pieces) not in deleted)
    learned_seals = set(seals_of(entries, (), {}, {}))
    for source, line in old.entries.items():
        if source in old.binding:
            entries[source] = line
            kept_seals = {
                seal
                for seal in old.seals
                if seal.startswith((source_seal(source), source_seal((" first", *source))))
            }
            learned_seals = {
                s for s in learned_seals if not s.startswith(source_seal((" first", *source)))
            } | kept_seals
        elif added := [a for a in line if translation_seal(source, a.pieces) in users]:
            rest = [a for a in entries.get(source, ()) if all(a.pieces != other.pieces for other in added)]
            entries[source] = (*rest, *added)
    binding = [rule for rule in old.order_rules if rule in old.corrections.order]
    taken = {rule.context for rule in binding}
    order = [
        rule for rule in learned.order_rules if rule.context not in taken and order_seal(rule) not in deleted
    ]
    affixes = {
        affix: line
        for affix, line in learned.affixes.items()
        if affix in old.affixes
        or not any(seal.startswith(source_seal((" affix", affix))) for seal in deleted)
    }
    affixes |= {
        a: line
        for a, line in old.affixes.items()
        if affix_seal(a, line.alternatives) in users or not old.examples
    }
    classes = {**({} if old.examples else old.classes), **learned.classes}
    seals = learned_seals.union(seals_of({}, order, classes, affixes), deleted) - users
    return replace(
        learned,
        entries={source: line for source, line in entries.items() if line},
        classes=classes,
        affixes=affixes,
        order_rules=(*binding, *order),
        grams=old.grams,
        seals=frozenset(seals),
        fixed=old.fixed,
    )
