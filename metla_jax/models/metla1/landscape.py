"""METLA-1 as something to optimise. A site is a word; the site EMPTY holds ε's entries and the rules."""

from dataclasses import dataclass, field
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Int, Int32
from scipy import sparse

from metla_jax.kernels.bits import fold_rows
from metla_jax.kernels.distance import common_subsequence
from metla_jax.models.bitext import EMPTY, Bitext, Side
from metla_jax.models.blocks import NO_WORD, Bucket, map_blocks
from metla_jax.models.correlation import best_matches, dice
from metla_jax.models.metla1 import kernel, moves
from metla_jax.models.metla1.genome import INHERIT, Genome
from metla_jax.models.rounds import make_rounds
from metla_jax.search.landscape import ENERGY_UNIT, Proposal
from metla_jax.search.noise import Noise

_POOL_SIZE = 64
_RULE_MOVES_IN_100 = 30


@dataclass(frozen=True)
class Design:
    """The sizes of a genome and the prices of its parts, in missing words."""

    rules: int
    fan_out: int
    depth: int
    dictionaries: int
    start: str
    extra_word_cost: float
    marker_cost: float
    exception_cost: float


class Rounds(NamedTuple):
    owners: Int32[Array | np.ndarray, "rounds cases"]
    changed: Bool[Array | np.ndarray, "rounds words"]

    @classmethod
    def of(cls, source: Side, cases: Int[np.ndarray, "cases"], count: int) -> "Rounds":
        changed = make_rounds(source, count, power=0.5)
        owners = np.array([(row * np.arange(len(row))) @ source.incidence for row in changed], np.int32)
        return cls(np.pad(owners, [(0, 0), (0, 1)])[:, cases], changed)


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Metla1:
    buckets: tuple[Bucket, ...]
    rounds: Rounds
    matches: Int32[Array | np.ndarray, "words"]
    pool: Int32[Array | np.ndarray, "words draws"]
    design: Design = field(metadata={"static": True})
    targets: int = field(metadata={"static": True})

    def initialise(self, noise: Noise) -> Genome:
        design, words = self.design, len(self.matches)
        main = noise.below(self.targets, words)
        if design.start == "dice":
            main = jnp.broadcast_to(self.matches[:, None], main.shape)
        draws = noise.uniform(design.fan_out, design.rules)
        return Genome(
            markers=jnp.zeros((design.fan_out - 1, *main.shape), jnp.uint32),
            entries=jnp.stack([main, *[jnp.full_like(main, INHERIT)] * (design.dictionaries - 1)]),
            children=noise.below(design.rules, design.fan_out, design.rules),
            ranks=jnp.argsort(draws, axis=0).astype(jnp.int32),
            dictionary=noise.below(design.dictionaries, design.rules),
        )

    def propose(self, noise: Noise, genome: Genome, moving: Bool[Array, ""]) -> Proposal:
        words, rules = len(self.matches), self.design.rules
        moves_rules = noise.shared_below(100) < _RULE_MOVES_IN_100
        round_number = jnp.where(moves_rules, 0, 1 + noise.shared_below(len(self.rounds.owners) - 1))
        changed = self.rounds.changed[round_number] & moving

        before, kind = genome, noise.below(8)
        rule = changed[EMPTY] & (jnp.arange(rules)[:, None] == noise.below(rules))
        genome = moves.change_child(noise, genome, rule & (kind < 4))
        genome = moves.swap_parts(noise, genome, rule & (kind >= 4) & (kind < 6))
        genome = moves.change_dictionary(noise, genome, rule & (kind == 6))

        is_entry = jnp.where(moves_rules, kind == 7, noise.uniform(words) < 0.4)
        genome = moves.change_entry(noise, genome, changed[:, None] & is_entry, jnp.asarray(self.pool))
        genome = moves.change_marker(noise, genome, changed[:, None] & ~is_entry & ~moves_rules)
        rise = self._prices(genome) - self._prices(before)
        return Proposal(genome, self.rounds.owners[round_number], changed, rise, before)

    def errors(self, genome: Genome) -> Int32[Array, "cases chains"]:
        return score(
            genome, self.buckets, self.design.depth, self.targets, _price(self.design.extra_word_cost)
        )

    def prior(self, genome: Genome) -> Int32[Array, "chains"]:
        return self._prices(genome).sum(0)

    def _prices(self, genome: Genome) -> Int32[Array, "words chains"]:
        """A price on each marker, exception and insertion, so that the simplest grammar wins."""
        markers = sum(jax.lax.population_count(marks).astype(jnp.int32) for marks in genome.markers)
        exceptions = sum((row != INHERIT).astype(jnp.int32) for row in genome.entries[1:])
        insertions = (genome.entries[:, EMPTY] > EMPTY).sum(0) * (
            jnp.arange(len(self.matches))[:, None] == EMPTY
        )
        return markers * _price(self.design.marker_cost) + (exceptions + insertions) * _price(
            self.design.exception_cost
        )

    def settle(self, proposal: Proposal, accepted: Bool[Array, "words chains"]) -> Genome:
        by_site = Genome(accepted, accepted, accepted[EMPTY], accepted[EMPTY], accepted[EMPTY])
        return jax.tree.map(jnp.where, by_site, proposal.genome, proposal.change)


def score(
    genome: Genome,
    buckets: tuple[Bucket, ...],
    depth: int,
    vocabulary: int,
    extra_word_price: int = ENERGY_UNIT,
) -> Int32[Array, "cases chains"]:
    """The insert/delete distance of each sentence from its reference: ENERGY_UNIT for each missing word."""
    grammar = kernel.Tables.of(genome, depth, vocabulary)

    def score_block(words: Array, reference: Array) -> Array:
        targets, places = kernel.translate(grammar, words)
        shared = common_subsequence(targets, places, reference[..., None])
        said = fold_rows(
            lambda item, count: count + (targets[item] != EMPTY), len(targets), jnp.zeros_like(shared)
        )
        missing = (reference != NO_WORD).sum(0, dtype=jnp.int32)[:, None] - shared
        return jax.lax.optimization_barrier(missing * ENERGY_UNIT + (said - shared) * extra_word_price)

    return map_blocks(score_block, buckets)


def make_landscape(bitext: Bitext, design: Design, buckets: tuple[Bucket, ...], rounds: Rounds) -> Metla1:
    scores = dice(bitext)
    pool = _translation_pool(bitext, scores, sharpness=2 if design.start == "dice" else 0)
    return Metla1(buckets, rounds, best_matches(scores), pool, design, len(bitext.target.vocabulary))


def _translation_pool(
    bitext: Bitext, scores: sparse.csr_array, sharpness: int
) -> Int32[np.ndarray, "words draws"]:
    """The translations to propose for each word: ε, and its references' words, the likely ones often."""
    pool = np.full((scores.shape[0], _POOL_SIZE), EMPTY, np.int32)
    draws = _POOL_SIZE * 7 // 8
    quantiles = (np.arange(draws) + 0.5) / draws
    for word, (start, end) in enumerate(zip(scores.indptr, scores.indptr[1:], strict=False)):
        targets, weights = scores.indices[start:end], scores.data[start:end] ** sharpness
        if word == EMPTY:
            targets, weights = np.arange(scores.shape[1]), bitext.target.incidence.sum(1)
        pool[word, :draws] = targets[np.searchsorted(np.cumsum(weights), quantiles * weights.sum())]
    return pool


def _price(cost: float) -> int:
    return round(cost * ENERGY_UNIT)
