"""Turns one chain's arrays into a METLA-2 grammar."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from metla_jax.lexical.bitext import Bitext
from metla_jax.models.metla2.genome import CATEGORIES, FRAMES, INHERIT, NO_FRAME, SLOTS, Genome
from metla_jax.rules.metla2.grammar import HEAD, PLAIN, Frame, Grammar, Insertion, Sense
from metla_jax.rules.notation.lines import UNNAMED


class Names(NamedTuple):
    """The first frames, categories and features have these names. The rest are unnamed."""

    frames: Sequence[str] = ()
    categories: Sequence[str] = ()
    features: Sequence[str] = (PLAIN,)

    def filled(self, features: int) -> "Names":
        """Adds a numbered name for each frame, category and feature that has none."""
        sizes = FRAMES, CATEGORIES, features
        return Names(
            *(
                [*given, *(f"{UNNAMED}{n}" for n in range(len(given), size))]
                for given, size in zip(self, sizes, strict=True)
            )
        )


def to_grammar(
    genomes: Genome, chain: int, passes: int, bitext: Bitext, names: Names | None = None
) -> Grammar:
    """Returns one chain's grammar, with all of every frame that is in use or has a name."""
    genome = Genome._make(np.asarray(array)[..., chain] for array in genomes)
    named = len(names.frames) if names else 0
    names = (names or Names()).filled(genome.entries.shape[1])
    senses, features = {}, {}
    for number, word in list(enumerate(bitext.source.vocabulary))[1:]:
        by_frame: dict[int, Sense] = {}
        for frame, row in zip(
            genome.senses[:, number].tolist(), genome.entries[..., number].tolist(), strict=True
        ):
            if frame != NO_FRAME:
                phrases = {
                    names.features[f]: bitext.target.phrase(t) for f, t in enumerate(row) if t != INHERIT
                }
                by_frame.setdefault(frame, Sense(names.frames[frame], phrases))
        senses[word] = tuple(by_frame.values())
        if feature := int(genome.features[number]):
            features[word] = names.features[feature]
    used = sorted(set(genome.senses[:, 1:].ravel().tolist()) - {NO_FRAME} | set(range(named)))
    return Grammar(
        {names.frames[at]: _frame(genome, at, names, bitext) for at in used}, senses, features, passes
    )


def _frame(genome: Genome, number: int, names: Names, bitext: Bitext) -> Frame:
    sides: tuple[list[frozenset[str]], ...] = [], []
    items: list[tuple[int, int, int | Insertion]] = [(int(genome.keys[number]), 0, HEAD)]
    agreeing = HEAD
    for side, places in enumerate([range(SLOTS)[::-1], range(SLOTS)]):
        for place in places:
            expects, key, inserts, insertion_key, agrees = genome.slots[:, side, place, number].tolist()
            if not expects:
                continue
            sides[side].append(
                frozenset(name for bit, name in enumerate(names.categories) if expects >> bit & 1)
            )
            argument, tie = sum(map(len, sides)), 1 + side * SLOTS + place
            items.append((key, tie, argument))
            items += [
                (insertion_key, tie + 2 * SLOTS, Insertion(bitext.target.phrase(inserts), argument))
            ] * bool(inserts)
            agreeing = argument if agrees else agreeing
    order = tuple(item for _, _, item in sorted(items))
    return Frame(
        names.categories[int(genome.results[number])], tuple(sides[0]), tuple(sides[1]), order, agreeing
    )
