"""Turns a METLA-2 grammar into one chain's arrays."""

from typing import Any

import numpy as np

from metla_jax.lexical.bitext import JOINER, Bitext, Words
from metla_jax.models.guidance import UnfitError
from metla_jax.models.metla2.build import blank_genomes
from metla_jax.models.metla2.export import Names
from metla_jax.models.metla2.genome import (
    AGREES,
    EXPECTS,
    FRAMES,
    INSERTION_KEY,
    INSERTS,
    KEY,
    KEYS,
    SLOTS,
    Genome,
)
from metla_jax.rules.metla2.grammar import HEAD, LEFT, PLAIN, RIGHT, Frame, Grammar, Insertion

MOST_SENSES, MOST_FEATURES = 4, 16


def inserted_phrases(grammar: Grammar) -> list[Words]:
    """Lists the phrases that the grammar's frames insert."""
    return [
        item.phrase
        for frame in grammar.frames.values()
        for item in frame.order
        if isinstance(item, Insertion)
    ]


def from_grammar(grammar: Grammar, bitext: Bitext, senses: int, features: int) -> tuple[Genome, Names]:
    """Returns the grammar's genome and its names, or raises `UnfitError` if a genome has no room for it.

    `bitext` has the grammar's words and phrases, and no other source word.
    """
    forms = (
        feature
        for word_senses in grammar.senses.values()
        for sense in word_senses
        for feature in sense.phrases
    )
    categories = list(dict.fromkeys(frame.result for frame in grammar.frames.values()))
    names = Names(list(grammar.frames), categories, sorted({PLAIN, *grammar.features.values(), *forms}))
    senses, features = max([senses, *map(len, grammar.senses.values())]), max(features, len(names.features))
    if len(names.frames) > FRAMES or senses > MOST_SENSES or features > MOST_FEATURES:
        raise UnfitError(
            f"the search has room for {FRAMES} frames, {MOST_FEATURES - 1} features "
            f"and {MOST_SENSES} senses of a word"
        )
    none = np.zeros((1, len(bitext.source.vocabulary)), int)
    genome: Any = blank_genomes(none, none, senses, features)  # Its arrays are NumPy's, to be filled in.
    for word, word_senses in grammar.senses.items():
        number = bitext.source.ids[word]
        genome.features[number] = names.features.index(grammar.features.get(word, PLAIN))
        for at, sense in enumerate(word_senses):
            genome.senses[at, number] = names.frames.index(sense.frame)
            for feature, phrase in sense.phrases.items():
                genome.entries[at, names.features.index(feature), number] = bitext.target.ids[
                    JOINER.join(phrase)
                ]
    genome.homes[:] = genome.senses[0]
    for number, (name, frame) in enumerate(grammar.frames.items()):
        _check(name, frame)
        genome.results[number] = categories.index(frame.result)
        genome.keys[number] = _write_slots(genome.slots[..., number, 0], frame, names, bitext)
    return genome, names


def _check(name: str, frame: Frame) -> None:
    owners = [item.argument for item in frame.order if isinstance(item, Insertion)]
    if max(len(frame.left), len(frame.right)) > SLOTS:
        raise UnfitError(f"the frame {name} has more than {SLOTS} arguments on one side")
    if HEAD in owners or len(set(owners)) < len(owners):
        raise UnfitError(
            f"in the search, each word in {{braces}} of the frame {name} needs an argument of its own"
        )


def _write_slots(slots: np.ndarray, frame: Frame, names: Names, bitext: Bitext) -> int:
    """Writes a frame's arguments into `slots`, and returns the key of the word itself."""
    keys = {item: 2 * (KEYS // 2 * (at + 1) // (len(frame.order) + 1)) for at, item in enumerate(frame.order)}
    for side in LEFT, RIGHT:
        for place, argument in enumerate(frame.outwards(side)):
            slot = slots[:, side, place]
            # An empty set would leave the slot vacant, so it gets the last category, which is seldom made.
            slot[EXPECTS] = (
                sum(1 << names.categories.index(name) for name in frame.expected[argument - 1])
                or 1 << FRAMES - 1
            )
            slot[KEY], slot[AGREES] = keys[argument], frame.agrees == argument
            for item in (item for item in keys if isinstance(item, Insertion) and item.argument == argument):
                slot[INSERTS], slot[INSERTION_KEY] = bitext.target.ids[JOINER.join(item.phrase)], keys[item]
    return keys[HEAD]
