"""A chain gives each word a class. Its energy is the length of a description of the words by their classes.

The description names each word's traits by how usual they are in its class, and each pair of neighbours by
how usual it is for their two classes to meet. Every term depends on one count, so its price is looked up.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int32

from metla_jax.kernels.bits import Data
from metla_jax.kernels.lookup import look_up
from metla_jax.search.landscape import ENERGY_UNIT, Chain, Proposal
from metla_jax.search.noise import Noise

FREE = -1  # The pin of a word that no hint names.
BORDERS = 4  # The start, the end, the end of a question and a mark are neighbours with fixed classes.
BLOCK = 16  # So many entries of a word's list are read at once.
_WHIM = 3 * ENERGY_UNIT  # A class may be proposed although it is dearer than another by up to this much.
_NEVER = 1 << 30


class Genome(NamedTuple):
    """A genome sorts the words."""

    classes: Int32[Array, "words chains"]


class Cache(NamedTuple):
    """The cache has the counts on which the prices depend."""

    counts: Int32[Array, "tallies classes chains"]
    price: Int32[Array, "chains"]  # Of all those counts.
    sizes: Int32[Array, "classes chains"]
    meetings: Int32[Array, "kinds kinds chains"]  # By the first's class and the second's. Borders come last.


class Move(NamedTuple):
    """A move puts one word, the same in every chain, in another class."""

    word: Int32[Array, ""]
    old: Int32[Array, "chains"]
    new: Int32[Array, "chains"]
    before: Cache


class Lists(NamedTuple):
    """Each word has a list of items with amounts. It is cut into blocks, since some lists are far longer."""

    items: Int32[Data, "blocks block"]
    amounts: Int32[Data, "blocks block"]  # 0 for padding.
    owners: Int32[Data, "blocks"]
    first_blocks: Int32[Data, "words+1"]

    def fold(self, word: Array, add: Callable[[Array, Array, Array], Array], start: Array) -> Array:
        """Calls `add` with the result so far, and the items and amounts of each of the word's blocks."""

        def add_block(block: Array, result: Array) -> Array:
            return add(result, look_up(self.items, block), look_up(self.amounts, block))

        return lax.fori_loop(self.first_blocks[word], self.first_blocks[word + 1], add_block, start)


class ClassLandscape(NamedTuple):
    """Each word adds to a few tallies, which are kept for each class."""

    tallies: Lists
    starts: Int32[Data, "tallies"]  # The place in `prices` of each tally's price for a count of 0.
    prices: Int32[Data, "prices"]
    size_prices: Int32[Data, "sizes"]
    meeting_prices: Int32[Data, "meetings"]
    pairs: Int32[Data, "pairs 3"]  # Two neighbours, and their meetings. Borders are numbered after the words.
    neighbours: Lists  # The same by word. An item is twice the neighbour's number, plus 1 if it comes first.
    pins: Int32[Data, "words"]  # The class that each word must have, or FREE.
    labels: Int32[Data, "classes"]  # Counts up from 0.

    @property
    def cases(self) -> int:
        return 1

    def initialise(self, noise: Noise) -> Genome:
        return self._pinned(noise.below(len(self.labels), len(self.pins)))

    def complete(self, genome: Genome) -> Chain:
        classes, chains = genome.classes, genome.classes.shape[-1]
        items, amounts, owners, _ = self.tallies
        counts = jnp.zeros((len(self.starts), len(self.labels), chains), jnp.int32)
        counts = counts.at[items[..., None], classes[owners, None], jnp.arange(chains)].add(
            amounts[..., None]
        )
        price = look_up(self.prices, self.starts[:, None, None] + counts).sum((0, 1))
        first, second = (self._kinds_of(genome, self.pairs[:, side]) for side in (0, 1))
        meetings = jnp.zeros((self._kinds, self._kinds, chains), jnp.int32)
        meetings = meetings.at[first, second, jnp.arange(chains)].add(self.pairs[:, 2:])
        return Chain(genome, Cache(counts, price, self._members(classes).sum(0), meetings))

    def propose(self, noise: Noise, chain: Chain, moving: Bool[Array, ""]) -> Proposal:
        """Offers a word one of the cheapest other classes. The genome and `counts` wait for `settle`."""
        genome, cache = chain
        word = noise.shared_below(len(self.pins))
        old = genome.classes[word]
        was = self._members(old)
        around = self._around(genome, word)

        def add_prices(total: Array, tallies: Array, amounts: Array) -> Array:
            amounts = amounts[:, None, None]
            without = (
                look_up(self.starts, tallies)[:, None, None] + look_up(cache.counts, tallies) - amounts * was
            )
            return total + _rise(self.prices, lax.optimization_barrier(without), amounts).sum(0)

        by_traits = self.tallies.fold(word, add_prices, jnp.zeros_like(was))
        by_size = _rise(self.size_prices, cache.sizes - was, 1)
        others = lax.optimization_barrier(cache.meetings - self._meetings(old, around))
        # This is only a guide where a class meets itself. `errors` is exact.
        as_first = _rise(self.meeting_prices, others[: len(was)], around[0]).sum(1)
        as_second = _rise(self.meeting_prices, others[:, : len(was)], around[1][:, None]).sum(0)
        offers = by_traits + by_size + as_first + as_second + noise.below(_WHIM, len(was))

        is_made = moving & (self.pins[word] == FREE)
        new = jnp.where(is_made, jnp.where(was, _NEVER, offers).argmin(0), old)
        new = lax.optimization_barrier(new)
        shift = self._members(new) - was
        price, meetings = cache.price + (shift * by_traits).sum(0), others + self._meetings(new, around)
        moved = Chain(genome, Cache(cache.counts, price, cache.sizes + shift, meetings))
        move = Move(word, old, new, cache._replace(counts=cache.counts[:0]))
        return Proposal(
            moved, jnp.zeros(1, jnp.int32), is_made[None], (shift * by_size).sum(0)[None], move, word[None]
        )

    def errors(self, chain: Chain) -> Int32[Array, "1 chains"]:
        return (chain.cache.price + look_up(self.meeting_prices, chain.cache.meetings).sum((0, 1)))[None]

    def prior(self, genome: Genome) -> Int32[Array, "chains"]:
        return look_up(self.size_prices, self._members(genome.classes).sum(0)).sum(0)

    def settle(self, proposal: Proposal, accepted: Bool[Array, "1 chains"]) -> Chain:
        (genome, cache), (word, old, new, before) = proposal.chain, proposal.change
        kept = jnp.where(accepted[0], new, old)
        shift = self._members(kept) - self._members(old)

        def add_counts(counts: Array, tallies: Array, amounts: Array) -> Array:
            return counts.at[tallies].add(amounts[:, None, None] * shift, mode="promise_in_bounds")

        counts = self.tallies.fold(word, add_counts, cache.counts)
        rest = (jnp.where(accepted[0], *both) for both in zip(cache[1:], before[1:], strict=True))
        return Chain(Genome(genome.classes.at[word].set(kept)), Cache(counts, *rest))

    def cross(self, noise: Noise, mother: Genome, father: Genome) -> Genome:
        """Takes one class from the father. Their numbers mean nothing, so it gets that of the likest."""
        is_given = father.classes == noise.below(len(self.labels))
        likest = (self._members(mother.classes) * is_given[:, None]).sum(0).argmax(0)
        return self._pinned(jnp.where(is_given, likest, mother.classes))

    def forget(self, noise: Noise, genome: Genome) -> Genome:
        """Scatters the words of one class."""
        is_forgotten = genome.classes == noise.below(len(self.labels))
        return Genome(jnp.where(is_forgotten, self.initialise(noise).classes, genome.classes))

    @property
    def _kinds(self) -> int:
        return len(self.labels) + BORDERS

    def _pinned(self, classes: Int32[Array, "words chains"]) -> Genome:
        return Genome(jnp.where(self.pins[:, None] == FREE, classes, self.pins[:, None]))

    def _members(self, classes: Int32[Array, "*words chains"]) -> Int32[Array, "*words classes chains"]:
        return (classes[..., None, :] == self.labels[:, None]).astype(jnp.int32)

    def _kinds_of(self, genome: Genome, items: Int32[Data, "items"]) -> Int32[Array, "items chains"]:
        """Returns the classes of words and borders."""
        border = items[:, None] - len(self.pins)
        return jnp.where(border < 0, genome.classes.at[items].get(mode="clip"), len(self.labels) + border)

    def _around(self, genome: Genome, word: Int32[Array, ""]) -> Int32[Array, "2 kinds chains"]:
        """Counts a word's meetings with what follows it, and then with what precedes it, by class."""
        cells = jnp.arange(2 * self._kinds).reshape(2, -1, 1)

        def add_meetings(around: Array, items: Array, amounts: Array) -> Array:
            found = self._kinds_of(genome, items >> 1) + self._kinds * (items[:, None] & 1)
            found = lax.optimization_barrier(found)
            return around + sum(jnp.where(found[at] == cells, amounts[at], 0) for at in range(BLOCK))

        none = jnp.zeros((2, self._kinds, genome.classes.shape[-1]), jnp.int32)
        return self.neighbours.fold(word, add_meetings, none)

    def _meetings(
        self, own: Int32[Array, "chains"], around: Int32[Array, "2 kinds chains"]
    ) -> Int32[Array, "kinds kinds chains"]:
        """Returns the meetings that a word brings about if it has this class."""
        is_own = jnp.arange(self._kinds)[:, None] == own
        return is_own[:, None] * around[0] + around[1][:, None] * is_own


def _rise(prices: Int32[Data, "prices"], places: Int32[Array, "..."], by: Data | int) -> Int32[Array, "..."]:
    return look_up(prices, places + by) - look_up(prices, places)
