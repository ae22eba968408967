"""Makes the genomes that a METLA-2 search begins with, from a corpus and from hints or a grammar."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Int
from scipy import sparse

from metla_jax.lexical.bitext import JOINER, Bitext, Side
from metla_jax.lexical.classes.by_neighbours import GUESSES, word_classes
from metla_jax.models.guidance import NOUNS, VERBS, Guidance, UnfitError, WordOrder, with_phrases
from metla_jax.models.metla2 import build, importing
from metla_jax.models.metla2.export import Names, to_grammar
from metla_jax.models.metla2.genome import EXPECTS, FRAMES, INHERIT, KEY, KEYS, NO_FRAME, Genome
from metla_jax.models.metla2.limits import Limits
from metla_jax.rules.metla2.grammar import Grammar
from metla_jax.rules.metla2.naming import named
from metla_jax.rules.metla2.tidy import tidy, without_unused

LONGEST_SENTENCE = 32  # Words. The kernel takes more, but compiles ever more slowly.
_SPARE_FRAMES = 3
_MOST_CLASSES = FRAMES - _SPARE_FRAMES - GUESSES
_ONE_SIDED_STEPS = 1000


class Shape(NamedTuple):
    """These settings give a genome's sizes, and say whether its first translations follow the word links."""

    senses: int
    features: int
    passes: int
    starts_from_links: bool


@dataclass(frozen=True)
class Seeded:
    """A METLA-2 search is set up with the pairs that are short enough, and the genomes to begin with."""

    bitext: Bitext
    chances: sparse.csr_array
    start: build.Start
    names: Names
    passes: int
    guidance: Guidance

    @classmethod
    def of(cls, all_pairs: Bitext, shape: Shape, guidance: Guidance, seed: int) -> "Seeded":
        old: Grammar | None = guidance.start
        bitext = _searched(all_pairs, guidance)
        chances = build.translation_chances(bitext, shape.starts_from_links)
        targets = chances.shape[1]
        first = np.tile(np.asarray(chances.argmax(1)).ravel(), (GUESSES, 1))
        if not shape.starts_from_links:
            first = np.random.default_rng(seed).integers(targets, size=first.shape)
        if old:
            genomes, names = importing.from_grammar(old, bitext, shape.senses, shape.features)
            limits = _keeping_lines(genomes, names, bitext.source, guidance)
        else:
            classes, names = (
                _classes(bitext.source, guidance),
                Names(list(guidance.classes), _categories(guidance)),
            )
            genomes = build.blank_genomes(classes, first, shape.senses, shape.features)
            limits = _keeping_hints(genomes, bitext.source, guidance)
            genomes = _on_either_side(genomes)
        for word, phrase in guidance.translations.items():
            if number := bitext.source.ids.get(word):
                for genome in genomes, limits.values:
                    genome.entries[:, 1:, number], genome.entries[:, 0, number] = (
                        INHERIT,
                        bitext.target.ids[JOINER.join(phrase)],
                    )
                limits.is_fixed.entries[:, :, number] = True
        is_limited = guidance.shapes_the_rules or guidance.translations
        start = build.Start(genomes, limits if is_limited else None, genomes if old else None)
        return cls(
            bitext,
            chances,
            start,
            names,
            min(old.passes or shape.passes, 5) if old else shape.passes,
            guidance,
        )

    def untidied_grammar(self, genomes: Genome, chain: int) -> Grammar:
        """Returns one chain's grammar as its genome has it, unused parts included."""
        return to_grammar(genomes, chain, self.passes, self.bitext, self.names)

    def grammar(self, genomes: Genome, chain: int) -> Grammar:
        """Returns one chain's grammar for the user, with names and without its unused parts."""
        grammar, sentences, kept = (
            self.untidied_grammar(genomes, chain),
            self.bitext.source.spelt,
            self.names.frames,
        )
        if old := self.guidance.start:
            return named(replace(without_unused(grammar, kept), passes=old.passes), sentences)
        markers = self.guidance.markers & grammar.vocabulary

        def is_allowed(trial: Grammar) -> bool:
            return all(trial.frames[sense.frame].expected for word in markers for sense in trial.senses[word])

        return named(tidy(grammar, sentences, kept, is_allowed), sentences)


def _searched(all_pairs: Bitext, guidance: Guidance) -> Bitext:
    """Keeps the pairs that are short enough. Common target words come first, as only they can be inserted."""
    old: Grammar | None = guidance.start
    phrases = list(guidance.translations.items())
    inserted = importing.inserted_phrases(old) if old else []
    phrases += (
        [(w, p) for w, senses in old.senses.items() for sense in senses for p in sense.phrases.values()]
        if old
        else []
    )
    all_pairs = with_phrases(all_pairs, old.senses if old else (), phrases)
    pairs = [
        pair
        for pair in zip(all_pairs.source.spelt, all_pairs.target.spelt, strict=True)
        if len(pair[0]) <= LONGEST_SENTENCE
    ]
    if not pairs:
        raise UnfitError(
            f"metla2 takes sentences of at most {LONGEST_SENTENCE} words, and all are longer", "Use metla3."
        )
    sources, targets = zip(*pairs, strict=True)
    common = [word for word, _ in Counter(word for words in targets for word in words).most_common()]
    return Bitext(
        Side.of(sources, old.senses if old else ()),
        Side.of(targets, [*map(JOINER.join, inserted), *common, *all_pairs.target.vocabulary]),
    )


def _categories(guidance: Guidance) -> list[str]:
    names = [name.upper() for name in guidance.classes]
    return names if len(set(names)) == len(names) else list(guidance.classes)


def _classes(source: Side, guidance: Guidance) -> Int[np.ndarray, "guesses words"]:
    """Guesses each word's class in several ways.

    The hinted classes come first, and each takes in a guessed class that largely consists of its words.
    """
    hinted = [
        [source.ids[word] for word in words if word in source.ids] for words in guidance.classes.values()
    ]
    if len(hinted) > _MOST_CLASSES:
        raise UnfitError(f"metla2 has room for {_MOST_CLASSES} hinted classes", "Join some, or use metla3.")
    is_marker = np.array([word in guidance.markers for word in source.vocabulary])
    guesses = word_classes(source, FRAMES - _SPARE_FRAMES - max(len(hinted) - 1, 0)) + len(hinted)
    for classes in guesses:
        for guessed in np.unique(classes):
            is_member = (classes == guessed) & ~is_marker
            shares = [is_member[members].sum() / max(is_member.sum(), 1) for members in hinted]
            if max(shares, default=0) >= 1 / 3:
                classes[is_member] = np.argmax(shares)
        for number, members in reversed(list(enumerate(hinted))):
            classes[members] = number
    return guesses


def _no_limits(genomes: Genome, markers: np.ndarray | None = None) -> Limits:
    """Returns limits that fix nothing. Their arrays are NumPy's, to be filled in."""
    values: list[Any] = [np.array(array[..., :1]) for array in genomes]
    is_fixed: list[Any] = [np.zeros_like(array, bool) for array in values]
    none = np.zeros(len(genomes.homes), bool)
    return Limits(
        Genome(*values), Genome(*is_fixed), none if markers is None else markers, np.zeros((0, 3), np.int32)
    )


def _keeping_hints(genomes: Genome, source: Side, guidance: Guidance) -> Limits:
    """Writes the hints into `genomes`, and returns the limits that keep them."""
    is_hinted = np.zeros(genomes.senses.shape[:2], bool)
    for frame, words in enumerate(guidance.classes.values()):
        for number in filter(None, map(source.ids.get, words)):
            if is_hinted[:, number].all():
                raise UnfitError(
                    f"'{source.vocabulary[number]}' is in more classes than it has senses",
                    "Raise metla2.senses.",
                )
            sense = is_hinted[:, number].sum()
            genomes.senses[sense, number], is_hinted[sense, number] = frame, True
    commonest = [np.bincount(first[1:]).argmax() for first in genomes.senses[0].T]
    pins = (
        _with_order(genomes, list(guidance.classes).index(VERBS), guidance.order, commonest)
        if guidance.order
        else []
    )
    markers = np.array([word in guidance.markers for word in source.vocabulary])
    for guess in range(len(commonest)):
        _expect_a_neighbour(genomes, guess, markers, source)

    limits = _no_limits(genomes, markers)._replace(pins=np.array(pins, np.int32).reshape(-1, 3))
    limits.is_fixed.senses[is_hinted] = True
    limits.is_fixed.results[: len(guidance.classes)] = True
    limits.is_fixed.keys[limits.pins[:, 0]] = True
    if NOUNS in guidance.classes:
        limits.is_fixed.slots[..., list(guidance.classes).index(NOUNS), :] = True
    return limits


def _with_order(
    genomes: Genome, frame: int, order: WordOrder, categories: list
) -> list[tuple[int, int, int]]:
    """Gives the verbs a subject and an object, with keys that no move can draw. Returns their pins."""
    keys = {role: KEYS // 4 * (1 + at) + 1 for at, role in enumerate(order.target)}
    before, _, after = order.source.partition("V")
    pins = []
    for side, roles in enumerate([before[::-1], after]):
        for place, role in enumerate(roles):
            genomes.slots[EXPECTS, side, place, frame] = 1 << np.array(categories)
            genomes.slots[KEY, side, place, frame] = keys[role]
            pins.append((frame, side, keys[role]))
    genomes.keys[frame] = keys["V"]
    return pins


def _expect_a_neighbour(genomes: Genome, guess: int, markers: np.ndarray, source: Side) -> None:
    """Each marker's frames begin by expecting what most often follows it, in place."""
    frames, slots = genomes.senses[..., guess], genomes.slots[..., guess]
    for word in np.flatnonzero(markers):
        following = [
            words[at + 1] for words in source.sentences for at in range(len(words) - 1) if words[at] == word
        ]
        for frame in frames[:, word]:
            if frame != NO_FRAME and not slots[EXPECTS, :, :, frame].any():
                slots[EXPECTS, 1, 0, frame] = 1 << np.bincount(frames[0, following], minlength=1).argmax()
                slots[KEY, 1, 0, frame] = KEYS * 3 // 4


def _keeping_lines(genomes: Genome, names: Names, source: Side, guidance: Guidance) -> Limits:
    limits = _no_limits(genomes)
    is_fixed = limits.is_fixed
    settled = [source.ids[word] for word in guidance.settled if word in source.ids]
    is_fixed.results[: len(names.frames)] = is_fixed.senses[:, settled] = is_fixed.features[settled] = True
    for word, frame, *_ in guidance.fixed_lines("entry"):
        number = source.ids[word]
        sense = genomes.senses[:, number, 0].tolist().index(names.frames.index(frame))
        is_fixed.senses[sense, number] = is_fixed.entries[sense, :, number] = True
    for (words,) in guidance.fixed_lines("members"):
        is_fixed.features[[source.ids[word] for word in words if word in source.ids]] = True
    for name, _ in guidance.fixed_lines("frame"):
        is_fixed.keys[names.frames.index(name)] = is_fixed.slots[..., names.frames.index(name), :] = True
    return limits


def _on_either_side(genomes: Genome) -> Genome:
    """Repeats each guess: three times with frames that at first grow to the right, and once to the left.

    Without that, nouns take their articles, verbs take bare nouns, and no phrase is ever built whole.
    """
    repeated: list[Any] = [np.repeat(array, 4, -1) for array in genomes]
    repeated[-1][:] = np.tile([1, 1, 1, -1], len(genomes.one_sided)) * _ONE_SIDED_STEPS
    return Genome(*repeated)
