"""A chain links each target piece to one source piece of its pair, or to none.

Its energy is the length of a description of the links. A link is cheap if the same two words, or two words
with the same stems, are linked elsewhere; if its neighbours are linked nearby; and if its source is free.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, ArrayLike, Bool, Int32

from metla_jax.kernels.lookup import look_up
from metla_jax.search.landscape import Chain, Proposal
from metla_jax.search.noise import Noise

UNLINKED = -100  # As a source place. The choice 0 has it.
LONGEST_JUMP = 7
NEVER = 1 << 20


class Genome(NamedTuple):
    """A genome picks one of each target piece's choices. Padding and the sentences' edges are pieces too."""

    choices: Int32[Array, "pieces chains"]


class Cache(NamedTuple):
    """The cache has the counts on which the prices depend."""

    places: Int32[Array, "pieces chains"]
    counts: Int32[Array, "tallies chains"]


class Move(NamedTuple):
    """A move makes another choice for each piece of one turn."""

    pieces: Int32[Array, "width"]
    old: Int32[Array, "width chains"]
    new: Int32[Array, "width chains"]


class LinkLandscape(NamedTuple):
    """Each choice adds to three tallies: of its two words, of their stems, and of its source's links.

    The pieces of a turn share no sentence and no tally, so each of their moves is judged alone.
    """

    places: Int32[np.ndarray, "pieces choices"]
    costs: Int32[np.ndarray, "pieces choices"]  # What a choice costs, whatever the others are.
    tallies: Int32[np.ndarray, "pieces choices 3"]
    first_costs: Int32[np.ndarray, "pieces choices"]  # The chains begin with a draw by these.
    starts: Int32[np.ndarray, "tallies"]  # The place in `prices` of each tally's price for a count of 0.
    prices: Int32[np.ndarray, "prices"]
    jumps: Int32[np.ndarray, "jumps"]  # For two neighbours, by the distance of their sources.
    turns: Int32[np.ndarray, "turns width"]  # Padded with piece 0, which has only one choice.
    gumbel: Int32[np.ndarray, "quantiles"]  # Noise that turns the cheapest choice into a fair draw.

    @property
    def cases(self) -> int:
        return 1

    def initialise(self, noise: Noise) -> Genome:
        return Genome(self._drawn(noise, jnp.asarray(self.first_costs)[..., None]))

    def complete(self, genome: Genome) -> Chain:
        chains = jnp.arange(genome.choices.shape[-1])
        counts = jnp.zeros((len(self.starts), len(chains)), jnp.int32)
        for kind in range(self.tallies.shape[-1]):
            counts = counts.at[_chosen(self.tallies[..., kind], genome.choices), chains].add(1)
        return Chain(genome, Cache(_chosen(self.places, genome.choices), counts))

    def propose(self, noise: Noise, chain: Chain, moving: Bool[Array, ""]) -> Proposal:
        """Draws each piece's link anew, given all the others. The chain itself waits for `settle`."""
        pieces = look_up(self.turns, noise.shared_below(len(self.turns)))
        old, places, tallies = (
            look_up(chain.genome.choices, pieces),
            look_up(self.places, pieces),
            look_up(self.tallies, pieces),
        )
        held = _is(old, places.shape[1])
        current = (held[:, :, None] * tallies[..., None]).sum(1, keepdims=True)
        others = look_up(chain.cache.counts, tallies) - (current == tallies[..., None])
        at = lax.optimization_barrier(look_up(self.starts, tallies)[..., None] + others)
        costs = look_up(self.costs, pieces)[..., None] + (
            look_up(self.prices, at + 1) - look_up(self.prices, at)
        ).sum(2)
        before, after = (chain.cache.places.at[pieces + side].get(mode="clip")[:, None] for side in (-1, 1))
        costs += self._jump_costs(before, places[..., None]) + self._jump_costs(places[..., None], after)
        costs = lax.optimization_barrier(costs)
        new = lax.optimization_barrier(self._drawn(noise, costs))
        rise = ((_is(new, places.shape[1]) - held) * costs).sum(1)
        return Proposal(
            chain, jnp.zeros(1, jnp.int32), moving & (pieces > 0), rise, Move(pieces, old, new), pieces
        )

    def errors(self, chain: Chain) -> Int32[Array, "1 chains"]:
        """Returns no error, since every chain says each pair in full. All the energy is in the prior."""
        return jnp.zeros_like(chain.genome.choices[:1])

    def prior(self, genome: Genome) -> Int32[Array, "chains"]:
        places, counts = self.complete(genome).cache
        energy = _chosen(self.costs, genome.choices).sum(0) + look_up(
            self.prices, self.starts[:, None] + counts
        ).sum(0)
        return energy + self._jump_costs(places[:-1], places[1:]).sum(0)

    def settle(self, proposal: Proposal, accepted: Bool[Array, "width chains"]) -> Chain:
        (genome, cache), (pieces, old, new) = proposal.chain, proposal.change
        kept, tallies = jnp.where(accepted, new, old), look_up(self.tallies, pieces)
        shift = _is(kept, tallies.shape[1]) - _is(old, tallies.shape[1])
        added = jnp.broadcast_to(shift[:, :, None], (*tallies.shape, shift.shape[-1]))
        places = (_is(kept, tallies.shape[1]) * look_up(self.places, pieces)[..., None]).sum(1)
        return Chain(
            Genome(genome.choices.at[pieces].set(kept, mode="promise_in_bounds")),
            Cache(
                cache.places.at[pieces].set(places, mode="promise_in_bounds"),
                cache.counts.at[tallies].add(added, mode="promise_in_bounds"),
            ),
        )

    def cross(self, noise: Noise, mother: Genome, father: Genome) -> Genome:
        """Takes all the links of each target stem from one parent."""
        return Genome(jnp.where(self._of_stems(noise, 2) == 0, mother.choices, father.choices))

    def forget(self, noise: Noise, genome: Genome) -> Genome:
        """Draws the links of a tenth of the target's stems as at first."""
        is_forgotten = self._of_stems(noise, 10) == 0
        return Genome(jnp.where(is_forgotten, self.initialise(noise).choices, genome.choices))

    def _of_stems(self, noise: Noise, limit: int) -> Int32[Array, "pieces chains"]:
        return look_up(noise.below(limit, len(self.starts)), self.tallies[:, 0, 1])

    def _drawn(
        self, noise: Noise, costs: Int32[Array, "pieces choices #chains"]
    ) -> Int32[Array, "pieces chains"]:
        lucks = look_up(self.gumbel, noise.below(len(self.gumbel), *costs.shape[:2]))
        ranked = (costs - lucks) * costs.shape[1] + jnp.arange(costs.shape[1])[:, None]
        return ranked.min(1) % costs.shape[1]  # On a CPU this is several times faster than `argmin`.

    def _jump_costs(self, first: Array, second: Array) -> Int32[Array, "..."]:
        jump = jnp.clip(second - first, -LONGEST_JUMP, LONGEST_JUMP) + LONGEST_JUMP
        return jnp.where((first == UNLINKED) | (second == UNLINKED), 0, look_up(self.jumps, jump))


def _is(choices: Int32[Array, "pieces chains"], most: int) -> Int32[Array, "pieces choices chains"]:
    return (choices[:, None] == jnp.arange(most)[:, None]).astype(jnp.int32)


def _chosen(
    table: Int32[ArrayLike, "pieces choices"], choices: Int32[Array, "pieces chains"]
) -> Int32[Array, "pieces chains"]:
    return jnp.take_along_axis(table, choices, 1, mode="promise_in_bounds")
