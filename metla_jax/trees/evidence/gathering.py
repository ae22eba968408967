"""Aligns the two treebanks, and gathers what all the models learn from."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

from metla_jax.corpus.tables.table import Notes
from metla_jax.text.letters import learn_letters
from metla_jax.text.spellings import usual_spellings
from metla_jax.text.tokens import fold
from metla_jax.text.writing import Writing, learn_writing_and_marks
from metla_jax.trees.evidence.aligner import Match, align
from metla_jax.trees.evidence.classes import word_classes
from metla_jax.trees.evidence.dictionary import Licences, learned_licences, listed_licences
from metla_jax.trees.evidence.triples import Triples, count_triples
from metla_jax.trees.spelling.surface import Surface, learn_elisions, learn_surface
from metla_jax.trees.treebanks.sentence import Sentence
from metla_jax.trees.treebanks.tree import Word, words_of

_MOST_PARSES = 8  # The likeliest of a sentence are matched.
_NAMES = "PROPN", "NNP", "NP"  # Labels of a word that may have its capital by right.
_WEIGHT_OF_CHANCE = 0.02  # Of a parse's log probability, so that it decides between equal matches.


class Evidence(NamedTuple):
    """Holds the aligned trees, and what was counted and learned from them for every model."""

    matches: list[Match]
    triples: Triples  # Of the source.
    classes: dict[str, str]
    surface: Surface
    writing: Writing


def gather(
    source: Sequence[Sentence], target: Sequence[Sentence], dictionary: Path | None, notes: Notes
) -> Evidence:
    """Aligns and counts the sentences, with a dictionary that is given or else learned.

    The words are respelt in place: the source's in lower case, the target's as inside a sentence.
    """
    sources, targets = ([sentence.text for sentence in side] for side in (source, target))
    letters, target_letters = learn_letters(sources, targets), learn_letters(targets, sources)
    writing = learn_writing_and_marks(list(zip(sources, targets, strict=True)), letters, target_letters)
    _respell(source, target, writing)
    firsts = [(one.parses[0], other.parses[0]) for one, other in zip(source, target, strict=True)]
    licences = listed_licences(firsts, dictionary, notes) if dictionary else learned_licences(firsts)
    sides = [[list(map(words_of, sentence.parses)) for sentence in side] for side in (source, target)]
    triples = list(map(count_triples, sides))
    matches = [
        _best_match((one, other), triples, licensed)
        for one, other, licensed in zip(*sides, licences, strict=True)
    ]
    tags = Counter((word.lemma, word.tag) for match in matches for word in match.source.words)
    classes = word_classes(triples[0], dict(pair for pair, _ in reversed(tags.most_common())))
    surface = learn_surface(source, target, target_letters)
    writing = replace(writing, clitics=learn_elisions(target, surface))
    return Evidence(matches, triples[0], classes, surface, writing)


def _best_match(parses: Sequence[Sequence[Word]], triples: Sequence[Triples], licences: Licences) -> Match:
    likeliest = (
        sorted(zip(counts.chances(side), side, strict=True), key=lambda pair: -pair[0])[:_MOST_PARSES]
        for counts, side in zip(triples, parses, strict=True)
    )
    matches = [(align(one, other, licences), p * q) for (p, one), (q, other) in product(*likeliest)]
    return max(matches, key=lambda option: option[0].score + _WEIGHT_OF_CHANCE * math.log(option[1] + 1e-9))[
        0
    ]


def _respell(source: Sequence[Sentence], target: Sequence[Sentence], writing: Writing) -> None:
    words = (
        [tuple(leaf.word for leaf in sentence.parses[0].leaves) for sentence in side]
        for side in (source, target)
    )
    spellings = usual_spellings(list(zip(*words, strict=True)), writing.target_dotless_i)
    for leaf in (leaf for sentence in source for parse in sentence.parses for leaf in parse.leaves):
        leaf.word = fold(leaf.word, writing.source_dotless_i)
    inside = {leaf.word for sentence in target for leaf in sentence.parses[0].leaves[1:]}
    for first in (parse.leaves[0] for sentence in target for parse in sentence.parses):
        usual = spellings.get(fold(first.word, writing.target_dotless_i), first.word)
        if usual in inside or not first.label.startswith(_NAMES):
            first.word = usual
