"""Turns one chain's arrays into a METLA-3 grammar."""

from collections.abc import Sequence

import numpy as np

from metla_jax.lexical.bitext import EMPTY
from metla_jax.models.metla3.genome import PHRASE_MASK, Genome
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.rules.metla3.grammar import Condition, Grammar, Mark, Sense, WordClass
from metla_jax.rules.notation.lines import UNNAMED
from metla_jax.text.pieces import START


def to_grammar(genomes: Genome, chain: int, inventory: Inventory, names: Sequence[str] = ()) -> Grammar:
    """Returns one chain's grammar, unused parts included. `names` are those of the first classes."""
    senses, word_classes, marks = (np.asarray(array)[..., chain] for array in genomes)
    source = inventory.bitext.source
    classes = {}
    for number, both in enumerate(marks.T.tolist()):
        left, right = (Mark(mark >> 1, bool(mark & 1)) for mark in both)
        members = source.spell(np.flatnonzero(word_classes == number)) if number else ()
        classes[names[number] if number < len(names) else f"{UNNAMED}{number}"] = WordClass(
            left, right, frozenset(members)
        )
    listed: dict[str, list[Sense]] = {word: [] for word in source.vocabulary[1:]}
    used = np.flatnonzero((senses != 0) | inventory.cues.is_default)
    for cue in used[np.argsort(~senses[used], kind="stable")].tolist():
        if cue != EMPTY:
            word, sense = _entry(cue, int(senses[cue]) & PHRASE_MASK, inventory)
            listed[word].append(sense)
    groups = {name: frozenset(source.spell(ids)) for name, ids in inventory.groups.items()}
    return Grammar({word: tuple(senses) for word, senses in listed.items()}, classes, groups)


def _entry(cue: int, phrase: int, inventory: Inventory) -> tuple[str, Sense]:
    source, target = inventory.bitext.source, inventory.bitext.target
    kind, word, named = inventory.cues.describe(cue)
    said = target.spell(inventory.phrases.targets[phrase].tolist())
    if covers := source.spell(inventory.phrases.sources[phrase, 1:].tolist()):
        return source.vocabulary[word], Sense(said, covers=covers)
    names = list(inventory.groups) if kind.names_group else source.vocabulary
    conditions = (
        Condition(offset, names[number] or START, kind.names_group)
        for offset, number in zip(kind.offsets, named, strict=True)
    )
    return source.vocabulary[word], Sense(said, tuple(conditions))
