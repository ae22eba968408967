"""Turns hints or a grammar into a METLA-3 search's start, and puts the user's lines back into its result."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from metla_jax.lexical.bitext import EMPTY, Side, Words
from metla_jax.models.guidance import VERBS, Guidance, UnfitError
from metla_jax.models.metla3.build import blank_genome
from metla_jax.models.metla3.cues import Cues
from metla_jax.models.metla3.genome import Genome
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.landscape import Limits
from metla_jax.models.metla3.phrases import LONGEST_PHRASE, Draws, Phrases
from metla_jax.rules.metla3.grammar import Grammar, Mark, Sense
from metla_jax.rules.notation.lines import UNNAMED
from metla_jax.text.tokens import fold

_MOST_CLASSES, _SPARE_CLASSES = 64, 4
# The marks on a verb's left and right, by the order of what is before it (0), the verb and what is after it.
# Stronger ones are left for what joins clauses.
_VERB_MARKS: dict[tuple[int, ...], tuple[Mark, Mark]] = {
    (0, 1, 2): (Mark(12), Mark(12)),
    (0, 2, 1): (Mark(13), Mark(12, True)),
    (1, 0, 2): (Mark(12, True), Mark(13)),
    (1, 2, 0): (Mark(13, True), Mark(12)),
    (2, 0, 1): (Mark(12), Mark(13, True)),
    (2, 1, 0): (Mark(12, True), Mark(12, True)),
}


def fixed_phrases(guidance: Guidance) -> dict[str, Words]:
    """Returns the phrase of each word that has a hinted translation or a fixed default line."""
    lines = guidance.fixed_lines("entry")
    return {
        **{word: s.phrase for word, s in lines if not (s.conditions or s.covers)},
        **guidance.translations,
    }


def with_fixed_phrases(inventory: Inventory, fixed: Mapping[str, Words]) -> Inventory:
    """Leaves each fixed word no cue but its default and no phrase but the given one. No other covers it."""
    source, target = inventory.bitext.source, inventory.bitext.target
    words = [source.ids[word] for word in fixed if word in source.ids]
    if not words:
        return inventory
    ids = {fold(word): number for number, word in enumerate(target.vocabulary)}
    said = ([ids[key] for key in map(fold, fixed[source.vocabulary[word]]) if key in ids] for word in words)
    old, cues = inventory.phrases, inventory.cues
    phrases = Phrases(
        np.concatenate([old.sources, np.array([[word, EMPTY, EMPTY] for word in words], np.int32)]),
        np.concatenate(
            [
                old.targets,
                np.array(
                    [[*targets, *[EMPTY] * LONGEST_PHRASE][:LONGEST_PHRASE] for targets in said], np.int32
                ),
            ]
        ),
        np.append(old.costs, np.full(len(words), old.costs.min() - 1)),
    )
    fixed_number = np.zeros(len(source.vocabulary), int)
    fixed_number[words] = len(old.costs) + np.arange(len(words))
    by_token, drawn = fixed_number[np.concatenate(source.sentences)][:, None], inventory.draws
    is_covering = (fixed_number[old.sources[:, 1:]] > 0).any(1)[drawn.phrases]
    draws = Draws(
        np.where(by_token > 0, by_token, drawn.phrases),
        np.where(by_token > 0, 1, drawn.weights * ~is_covering),
    )
    kept = Cues(cues.keys[cues.is_default | (fixed_number[cues.words] == 0)], cues.memberships)
    return replace(inventory, cues=kept, phrases=phrases, draws=draws)


@dataclass(frozen=True)
class Seeded:
    """A METLA-3 search begins with this genome, and keeps within these limits."""

    start: Genome
    limits: Limits | None = None
    names: tuple[str, ...] = ()  # Of the first classes.

    @classmethod
    def of(cls, inventory: Inventory, classes: int, guidance: Guidance) -> "Seeded":
        if not guidance.shapes_the_rules:
            return cls(blank_genome(inventory, classes))
        old: Grammar | None = guidance.start
        members = (
            {name: c.words for name, c in old.classes.items()}
            if old
            else {f"{UNNAMED}0": (), **guidance.classes}
        )
        if len(members) >= _MOST_CLASSES:
            raise UnfitError(f"the search has room for {_MOST_CLASSES - 2} classes")
        classes, ids = (
            min(max(classes, len(members) + _SPARE_CLASSES), _MOST_CLASSES),
            inventory.bitext.source.ids,
        )
        start = blank_genome(inventory, classes)
        bounds, is_fixed = (
            np.tile(np.array([0, classes - 1], np.int32), (len(ids), 1)),
            np.zeros((2, classes, 1), bool),
        )
        markers = [ids[word] for word in guidance.markers if word in ids]
        bounds[markers, 0], start.classes[markers] = 1, len(members)
        for number, words in reversed(list(enumerate(members.values()))):
            start.classes[[ids[word] for word in words if word in ids]] = number
        lists = [words for (words,) in guidance.fixed_lines("members")] if old else members.values()
        settled = [ids[word] for word in guidance.settled.union(*lists) if word in ids]
        bounds[settled] = start.classes[settled]

        marks = {name: c[:2] for name, c in old.classes.items()} if old else {}
        fixed = [name for name, *_ in guidance.fixed_lines("marks")]
        if guidance.order:
            marks[VERBS], fixed = _VERB_MARKS[guidance.order.around_the_verb()], [VERBS]
        for number, name in enumerate(members):
            start.marks[:, number, 0] = [
                mark.strength << 1 | mark.swaps for mark in marks.get(name, [Mark()])
            ]
            is_fixed[:, number] = name in fixed
        return cls(start, Limits(bounds, is_fixed), tuple(members))


def with_users_lines(grammar: Grammar, guidance: Guidance, source: Side) -> Grammar:
    """Puts back what the genome lacks: fixed lines, and every line that the pairs do not put to the test."""
    hinted = {
        word: (Sense(phrase),) for word, phrase in guidance.translations.items() if word in grammar.dictionary
    }
    old: Grammar | None = guidance.start
    if not old:
        return replace(grammar, dictionary={**grammar.dictionary, **hinted})

    # The old groups keep their names and their words, since old lines rest on them.
    taken = {*old.groups, *old.classes}
    names = {
        name: next(n for k in range(len(taken) + 1) if (n := name + "'" * k) not in taken)
        for name in grammar.groups
    }
    dictionary = dict(old.dictionary)
    tested = {entry for words in source.spelt for entry in zip(words, old.senses(words), strict=True)}
    for word, senses in grammar.dictionary.items():
        kept = [
            s
            for s in old.dictionary.get(word, ())
            if ("entry", word, s._replace(confidence=1.0)) in guidance.fixed
            or ((s.conditions or s.covers) and (word, s) not in tested)
        ]
        new = (
            s._replace(
                conditions=tuple(c._replace(name=names[c.name]) if c.is_set else c for c in s.conditions)
            )
            for s in senses
        )
        merged = [*kept, *(s for s in new if s[1:3] not in [line[1:3] for line in kept])]
        dictionary[word] = tuple(sorted(merged, key=lambda sense: not (sense.conditions or sense.covers)))
    classes = dict(grammar.classes)
    listed = frozenset().union(*(words for (words,) in guidance.fixed_lines("members")))
    for name, word_class in old.classes.items():
        stay = {word for word in word_class.words if word in listed or word not in grammar.dictionary}
        classes[name] = classes[name]._replace(words=classes[name].words | stay)
    groups = {**old.groups, **{names[name]: words for name, words in grammar.groups.items()}}
    return Grammar({**dictionary, **hinted}, classes, groups, {**grammar.splits, **old.splits})
