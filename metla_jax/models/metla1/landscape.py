"""The search sees METLA-1 as this landscape. A step moves a round of words; in round 0, ε or one rule."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Bool, Int, Int32
from scipy import sparse

from metla_jax.kernels.bits import Data, fold_rows, look_up, rows_of, set_of, with_rows
from metla_jax.kernels.distance import Items, common_subsequence
from metla_jax.lexical.bitext import EMPTY, Bitext
from metla_jax.lexical.links.dice import dice
from metla_jax.lexical.links.scores import best_matches
from metla_jax.models.blocks import NO_WORD, Bucket, map_blocks
from metla_jax.models.metla1 import kernel, moves
from metla_jax.models.metla1.genome import INHERIT, Genome
from metla_jax.models.metla1.guide import Guide
from metla_jax.models.rounds import Rounds
from metla_jax.search.landscape import ENERGY_UNIT, Chain, Proposal
from metla_jax.search.noise import Noise
from metla_jax.search.sizing import Footprint

_POOL_SIZE = 64
RULE_MOVES_IN_100 = 30
_FORGOTTEN_RULES, _FORGOTTEN_WORDS = 0.25, 0.05


@jax.tree_util.register_static
@dataclass(frozen=True)
class Design:
    """A design gives the sizes of a genome, and the prices of its parts in missing words."""

    rules: int
    fan_out: int
    depth: int
    dictionaries: int
    start: str
    extra_word_cost: float
    marker_cost: float
    exception_cost: float
    targets: int  # The size of the target vocabulary.


class Metla1(NamedTuple):
    """This `Landscape` scores and moves METLA-1 genomes on one corpus."""

    buckets: tuple[Bucket, ...]
    rounds: Rounds
    matches: Int32[Data, "words"]
    pool: Int32[Data, "words draws"]
    design: Design
    guide: Guide | None = None

    @property
    def cases(self) -> int:
        return self.rounds.owners.shape[1]

    def initialise(self, noise: Noise) -> Genome:
        design, words = self.design, len(self.matches)
        main = noise.below(self.design.targets, words)
        if design.start == "dice":
            main = jnp.broadcast_to(self.matches[:, None], main.shape)
        draws = noise.uniform(design.fan_out, design.rules)
        blank = Genome(
            markers=jnp.zeros((design.fan_out - 1, *main.shape), jnp.uint32),
            entries=jnp.stack([main, *[jnp.full_like(main, INHERIT)] * (design.dictionaries - 1)]),
            children=noise.below(design.rules, design.fan_out, design.rules),
            ranks=jnp.argsort(draws, axis=0).astype(jnp.int32),
            dictionary=noise.below(design.dictionaries, design.rules),
        )
        return self.guide.over(blank) if self.guide else blank

    def complete(self, genome: Genome) -> Chain:
        return Chain(genome, kernel.Tables.of(genome, self.design.depth, self.design.targets))

    def propose(self, noise: Noise, chain: Chain, moving: Bool[Array, ""]) -> Proposal:
        moves_rules = noise.shared_below(100) < RULE_MOVES_IN_100
        number = jnp.where(moves_rules, 0, 1 + noise.shared_below(len(self.rounds.words) - 1))
        words, owners = rows_of(self.rounds.words, number), rows_of(self.rounds.owners, number)
        changed = (jnp.arange(len(words)) < self.rounds.counts[number]) & moving

        genome = chain.genome
        old = genome._replace(
            markers=_word_rows(genome.markers, words), entries=_word_rows(genome.entries, words)
        )
        new = self._changed(noise, old, words, *lax.optimization_barrier((changed, moves_rules)))
        new = self.guide.undoing(new, old, words) if self.guide else new
        rise = self._prices(new, words) - self._prices(old, words)
        proposed = Chain(genome, self._repacked(chain.cache, new, words))
        return Proposal(proposed, owners, changed, rise, (words, old, new), words)

    def errors(self, chain: Chain) -> Int32[Array, "cases chains"]:
        return score(
            chain.cache,
            self.buckets,
            price(self.design.extra_word_cost),
            self.guide.aliases if self.guide else None,
        )

    def prior(self, genome: Genome) -> Int32[Array, "chains"]:
        return self._prices(genome, jnp.arange(len(self.matches))).sum(0)

    def settle(self, proposal: Proposal, accepted: Bool[Array, "moves chains"]) -> Chain:
        (genome, tables), (words, old, new) = proposal.chain, proposal.change
        by_move = Genome(accepted, accepted, *[accepted[0]] * 3)
        kept = lax.optimization_barrier(jax.tree.map(jnp.where, by_move, new, old))
        written = kept._replace(
            markers=_with_word_rows(genome.markers, words, kept.markers),
            entries=_with_word_rows(genome.entries, words, kept.entries),
        )
        return Chain(written, self._repacked(tables, kept, words))

    def cross(self, noise: Noise, mother: Genome, father: Genome) -> Genome:
        """A rule comes with its marker sets, and a word with its line in every dictionary."""
        return _mixed(
            mother, father, noise.below(2, self.design.rules) == 0, noise.below(2, len(self.matches)) == 0
        )

    def forget(self, noise: Noise, genome: Genome) -> Genome:
        rules, words = (noise.uniform(count) for count in (self.design.rules, len(self.matches)))
        return _mixed(genome, self.initialise(noise), rules < _FORGOTTEN_RULES, words < _FORGOTTEN_WORDS)

    def _changed(
        self, noise: Noise, rows: Genome, words: Array, changed: Array, moves_rules: Array
    ) -> Genome:
        """Makes the moves of one step in `rows`, which has the rules and only these words."""
        kind, chosen = lax.optimization_barrier((noise.below(8), noise.below(self.design.rules)))
        rule = moves_rules & changed[0] & (jnp.arange(self.design.rules)[:, None] == chosen)
        rows = moves.change_child(noise, rows, rule & (kind < 4))
        rows = moves.swap_parts(noise, rows, rule & (kind >= 4) & (kind < 6))
        rows = moves.change_dictionary(noise, rows, rule & (kind == 6))

        is_entry = jnp.where(moves_rules, kind == 7, noise.uniform(len(words)) < 0.4)
        drawn = look_up(self.pool.ravel(), words[:, None] * _POOL_SIZE + noise.below(_POOL_SIZE, len(words)))
        rows = moves.change_entry(noise, rows, changed[:, None] & is_entry, drawn)
        rows = moves.change_marker(noise, rows, changed[:, None] & ~is_entry & ~moves_rules)
        return lax.optimization_barrier(rows)

    def _prices(self, rows: Genome, words: Int32[Array, "words"]) -> Int32[Array, "words chains"]:
        """Puts a price on each marker, exception and insertion, so that the simplest grammar wins."""
        if self.guide and self.guide.stakes is not None:
            return self.guide.price_of_changes(rows, words)
        markers = sum(lax.population_count(marks).astype(jnp.int32) for marks in rows.markers)
        exceptions = sum((row != INHERIT).astype(jnp.int32) for row in rows.entries[1:])
        insertions = sum((row > EMPTY).astype(jnp.int32) for row in rows.entries) * (words == EMPTY)[:, None]
        design = self.design
        return markers * price(design.marker_cost) + (exceptions + insertions) * price(design.exception_cost)

    def _repacked(self, tables: kernel.Tables, rows: Genome, words: Array) -> kernel.Tables:
        packed = self.complete(rows).cache
        markers, entries = jax.tree.map(
            lambda table, some: with_rows(table, words, some),
            (tables.markers, tables.entries),
            (packed.markers, packed.entries),
        )
        return replace(packed, markers=markers, entries=entries)


def _mixed(
    one: Genome, other: Genome, rules: Bool[Array, "rules chains"], words: Bool[Array, "words chains"]
) -> Genome:
    """Returns `one` with these rules and words from `other`."""
    bits = set_of(jnp.where(rules, jnp.arange(len(rules))[:, None], -1)).astype(jnp.uint32)
    mixed = jax.tree.map(jnp.where, Genome(False, words, rules, rules, rules), other, one)  # type: ignore[arg-type]
    return mixed._replace(markers=one.markers & ~bits | other.markers & bits)


def _word_rows(tables: Array, words: Int32[Array, "moves"]) -> Array:
    """Reads `tables[:, words]`, as full rows of one table."""
    return rows_of(tables.reshape(-1, tables.shape[-1]), _row_numbers(tables, words))


def _with_word_rows(tables: Array, words: Int32[Array, "moves"], rows: Array) -> Array:
    table, rows = (array.reshape(-1, array.shape[-1]) for array in (tables, rows))
    return with_rows(table, _row_numbers(tables, words).ravel(), rows).reshape(tables.shape)


def _row_numbers(tables: Array, words: Int32[Array, "moves"]) -> Int32[Array, "tables moves"]:
    return jnp.arange(len(tables))[:, None] * tables.shape[1] + words


def score(
    grammar: kernel.Tables,
    buckets: tuple[Bucket, ...],
    extra_word_price: int = ENERGY_UNIT,
    aliases: Int32[Data, "words"] | None = None,
) -> Int32[Array, "cases chains"]:
    """Returns each sentence's insert/delete distance from its reference, at ENERGY_UNIT a missing word."""

    def sentence_error(output: tuple[Items, ...], reference: Array) -> Array:
        shared = common_subsequence(output, reference)
        said = sum(_words_among(items.tokens) for items in output)
        missing = (reference != NO_WORD).sum(dtype=jnp.int32) - shared
        return lax.optimization_barrier(missing * ENERGY_UNIT + (said - shared) * extra_word_price)

    def score_block(words: Array, references: Array) -> Array:
        return jax.vmap(sentence_error)(kernel.translate(grammar, words, aliases), references)

    return map_blocks(score_block, buckets)


def _words_among(tokens: Int[Array, "items chains"]) -> Int[Array, "chains"]:
    return fold_rows(lambda item, count: count + (tokens[item] != EMPTY), len(tokens), 0 * tokens[0])


def make_landscape(
    bitext: Bitext, design: Design, buckets: tuple[Bucket, ...], rounds: Rounds, guide: Guide | None = None
) -> Metla1:
    scores = dice(bitext)
    pool = _translation_pool(bitext, scores, sharpness=2 if design.start == "dice" else 0)
    return Metla1(buckets, rounds, best_matches(scores), pool, design, guide)


def footprint(bitext: Bitext, design: Design) -> Footprint:
    """Estimates the memory and the work that one chain needs."""
    by_word = (design.fan_out - 1 + design.dictionaries) * len(bitext.source.vocabulary)
    genome = 4 * (by_word + (2 * design.fan_out + 1) * design.rules)
    return Footprint(
        genome,
        working=6 * genome + 32 * len(bitext),
        items=len(bitext) * max(map(len, bitext.source.sentences)),
    )


def _translation_pool(
    bitext: Bitext, scores: sparse.csr_array, sharpness: int
) -> Int32[np.ndarray, "words draws"]:
    """Lists what to propose for each word: ε, and its references' words, the likely ones often."""
    pool = np.full((scores.shape[0], _POOL_SIZE), EMPTY, np.int32)
    draws = _POOL_SIZE * 7 // 8
    quantiles = (np.arange(draws) + 0.5) / draws
    for word, (start, end) in enumerate(zip(scores.indptr, scores.indptr[1:], strict=False)):
        targets, weights = scores.indices[start:end], scores.data[start:end] ** sharpness
        if word == EMPTY:
            targets, weights = np.arange(scores.shape[1]), bitext.target.incidence.sum(1)
        if len(targets):
            pool[word, :draws] = targets[np.searchsorted(np.cumsum(weights), quantiles * weights.sum())]
    return pool


def price(cost: float) -> int:
    """Converts a cost in missing words to energy units."""
    return round(cost * ENERGY_UNIT)
