"""A guide says where a METLA-1 search begins and what it must keep, if the user has said."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int32

from metla_jax.kernels.bits import Data, total
from metla_jax.lexical.bitext import EMPTY
from metla_jax.models.metla1.genome import Genome

UNSET = -2  # An entry that starts as it would without a guide.


class Guide(NamedTuple):
    start: Genome  # One chain.
    is_fixed: Genome  # Bits for the markers, and otherwise booleans.
    is_given: Bool[Data, "rules 1"]  # Other rules start at random.
    aliases: Int32[Data, "words"]  # The words of a class all use the marker sets of its first.
    stakes: Int32[Data, ""] | None  # Where a grammar is to be kept: the price of each departure from it.

    def over(self, blank: Genome) -> Genome:
        """Returns `blank` with the given parts of the start written over it."""
        given = Genome(True, self.start.entries != UNSET, *[self.is_given] * 3)  # type: ignore[arg-type]
        return jax.tree.map(jnp.where, given, self.start, blank)

    def undoing(self, new: Genome, old: Genome, words: Int32[Array, "rows"]) -> Genome:
        """Puts back the fixed cells from `old`. Both genomes have the rules, and only these words."""
        is_fixed = _rows(self.is_fixed, words)
        kept = jax.tree.map(jnp.where, is_fixed, old, new)
        return lax.optimization_barrier(
            kept._replace(markers=new.markers ^ (new.markers ^ old.markers) & is_fixed.markers)
        )

    def price_of_changes(self, rows: Genome, words: Int32[Array, "rows"]) -> Int32[Array, "rows chains"]:
        """Prices each word's departures from the start. Those of the rules are charged to EMPTY."""
        start = _rows(self.start, words)
        markers = total(lax.population_count(rows.markers ^ start.markers), 1)
        entries = total((rows.entries != start.entries) & (start.entries != UNSET), 1)
        rules = ((rows.children != start.children) | (rows.ranks != start.ranks)).any(0) | (
            rows.dictionary != start.dictionary
        )
        assert self.stakes is not None
        return jnp.asarray(self.stakes) * (
            markers + entries + (words == EMPTY)[:, None] * total(rules & self.is_given, 1)
        )


def _rows(genome: Genome, words: Int32[Array, "rows"]) -> Genome:
    return genome._replace(
        markers=jnp.asarray(genome.markers)[:, words], entries=jnp.asarray(genome.entries)[:, words]
    )
