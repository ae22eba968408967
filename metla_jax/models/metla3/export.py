"""From one chain's arrays to symbols."""

import numpy as np

from metla_jax.models.bitext import EMPTY
from metla_jax.models.metla3.cues import KINDS, split_key
from metla_jax.models.metla3.genome import CUE_BITS, CUE_MASK, NEVER, Genome
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.rules.metla3.grammar import START, Condition, Grammar, Mark, Sense, WordClass


def to_grammar(genomes: Genome, chain: int, inventory: Inventory) -> Grammar:
    """The whole genome, unused parts included."""
    senses, word_classes, marks = (np.asarray(array)[..., chain] for array in genomes)
    source = inventory.bitext.source
    classes = {}
    for number, both in enumerate(marks.T.tolist()):
        left, right = (Mark(mark >> 1, bool(mark & 1)) for mark in both)
        members = source.spell(np.flatnonzero(word_classes == number)) if number else ()
        classes[f"class{number}"] = WordClass(left, right, frozenset(members))
    dictionary = {
        source.vocabulary[word]: (
            *(_sense(word, sense, inventory) for sense in conditional if sense & CUE_MASK != NEVER),
            Sense(_phrase(default, inventory)),
        )
        for word, (*conditional, default) in enumerate(senses.T.tolist())
        if word != EMPTY
    }
    return Grammar(
        dictionary, classes, {name: frozenset(source.spell(ids)) for name, ids in inventory.groups.items()}
    )


def _phrase(sense: int, inventory: Inventory) -> tuple[str, ...]:
    return inventory.bitext.target.spell(inventory.phrases.targets[sense >> CUE_BITS].tolist())


def _sense(word: int, sense: int, inventory: Inventory) -> Sense:
    source, phrase = inventory.bitext.source, _phrase(sense, inventory)
    if covers := source.spell(inventory.phrases.sources[sense >> CUE_BITS, 1:].tolist()):
        return Sense(phrase, covers=covers)
    at = inventory.cues.first[word] + (sense & CUE_MASK) - 1
    _, number, *seen = (int(part[0]) for part in split_key(inventory.cues.keys[at : at + 1]))
    offsets, names_group = KINDS[number]
    names = list(inventory.groups) if names_group else source.vocabulary
    return Sense(
        phrase,
        tuple(Condition(at, names[n] or START, names_group) for at, n in zip(offsets, seen, strict=False)),
    )
