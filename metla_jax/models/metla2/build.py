"""Builds the arrays of a METLA-2 landscape from sentences and prices."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Int
from scipy import sparse

from metla_jax.lexical.bitext import EMPTY, Bitext
from metla_jax.lexical.links.dice import dice
from metla_jax.lexical.links.matching import link_counts
from metla_jax.models.metla2 import loss
from metla_jax.models.metla2.genome import FRAMES, INHERIT, KEYS, NO_FRAME, SLOTS, Genome
from metla_jax.models.metla2.landscape import Design, Metla2
from metla_jax.models.metla2.limits import Limits
from metla_jax.models.metla2.pools import Pools
from metla_jax.models.metla2.prior import Prices, Prior
from metla_jax.models.rounds import Rounds
from metla_jax.search.landscape import as_energy
from metla_jax.search.sizing import Footprint, Sizes

_ROUNDS, _LEADERS = 256, 16


@dataclass(frozen=True)
class Costs:
    """These costs of a grammar's parts, and of a parse's fragments, are counted in missing words."""

    fragment: float
    slot: float
    sense: float
    form: float


class Start(NamedTuple):
    """A start says where the chains begin, and what they must keep."""

    genomes: Genome
    limits: Limits | None = None
    anchor: Genome | None = None


def translation_chances(bitext: Bitext, from_links: bool = True) -> sparse.csr_array:
    """Weighs how often each translation is proposed for each word.

    Without links, all the target words that it meets are alike.
    """
    association = dice(bitext)
    used = bitext.target.incidence.sum(1)
    anything = sparse.csr_array((used, (0 * used, np.arange(len(used)))), association.shape)
    if not from_links:
        return sparse.csr_array((association != 0) * 1.0 + anything)
    parts = (link_counts(bitext), 1.0), (association.power(4), 0.4), (anything, 0.1)
    return sparse.csr_array(
        sum(sparse.diags_array(share / np.maximum(m.sum(1), 1e-9)) @ m for m, share in parts)
    )


def blank_genomes(
    classes: Int[np.ndarray, "guesses words"],
    translations: Int[np.ndarray, "guesses words"],
    senses: int,
    features: int,
) -> Genome:
    """Returns word-for-word genomes. Each class has a separate frame and category, and expects nothing."""
    guesses, words = classes.shape
    frames = np.full((senses, words, guesses), NO_FRAME)
    entries = np.full((senses, features, words, guesses), INHERIT)
    frames[0], entries[:, 0] = classes.T, translations.T
    parts: list[Any] = [
        frames,
        entries,
        np.zeros((words, guesses)),
        classes.T,
        np.repeat(np.arange(FRAMES)[:, None], guesses, 1),
        np.full((FRAMES, guesses), KEYS // 2),
        np.zeros((5, 2, SLOTS, FRAMES, guesses)),
        np.zeros(guesses),
    ]
    return Genome(*(part.astype(np.int32) for part in parts))


def make_landscape(
    bitext: Bitext, chances: sparse.csr_array, start: Start, costs: Costs, passes: int, sizes: Sizes
) -> Metla2:
    buckets, cases = loss.make_buckets(bitext, sizes)
    rounds, words = Rounds.of(bitext.source, cases, _ROUNDS), len(bitext.source.vocabulary)
    moved = np.zeros((len(rounds.words), words), bool)
    for row, some, count in zip(moved, rounds.words, rounds.counts, strict=True):
        row[some[:count]] = True
    counts = np.bincount(np.concatenate(bitext.source.sentences), minlength=words)
    slot = {"frame": 1, "slot": 1, "category": 0.3, "recursion": 3}
    prices = Prices(
        **{name: as_energy(costs.slot * times) for name, times in slot.items()},
        sense=as_energy(costs.sense),
        form=as_energy(costs.form),
        feature=as_energy(costs.form / 15),
        leaving_home=as_energy(costs.slot * counts * (start.anchor is None)),
    )
    return Metla2(
        buckets,
        moved,
        np.take_along_axis(rounds.words, np.asarray(rounds.owners), 1),
        np.take_along_axis(rounds.words, np.arange(_LEADERS) % rounds.counts[:, None], 1),
        Pools.of(bitext, chances, _head_weights(start, counts)),
        Prior(prices, start.anchor),
        start.limits,
        start.genomes,
        as_energy(costs.fragment),
        Design(passes),
    )


def footprint(bitext: Bitext, start: Genome) -> Footprint:
    """Estimates the memory and the work that one chain needs."""
    genome = sum(array[..., 0].nbytes for array in start)
    longest = max(map(len, bitext.source.sentences))
    return Footprint(genome, 7 * genome + 32 * len(bitext), 2 * len(bitext) * longest)


def _head_weights(start: Start, counts: Int[np.ndarray, "words"]) -> np.ndarray:
    """Few moves are spent on a frame that is fixed."""
    weights = np.ones(len(counts))
    if start.limits:
        frames = np.asarray(start.limits.values.senses)[0, :, 0]
        weights[np.asarray(start.limits.is_fixed.slots)[0, 0, 0, frames, 0]] = 0.05
    weights[EMPTY] = 0
    return weights
