"""The search sees METLA-2 as this landscape. Move 0 changes frames, and each other the word of its number."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int32

from metla_jax.kernels.bits import Data, look_up, rows_of
from metla_jax.models.metla2 import loss
from metla_jax.models.metla2.frame_moves import change_frames
from metla_jax.models.metla2.genome import Genome, by_part
from metla_jax.models.metla2.limits import Limits
from metla_jax.models.metla2.pools import Pools
from metla_jax.models.metla2.prior import Prior
from metla_jax.models.metla2.tables import Tables
from metla_jax.models.metla2.word_moves import change_words
from metla_jax.search.landscape import Chain, Proposal
from metla_jax.search.noise import Noise

_FRAME_MOVES_IN_100 = 55
_FORGOTTEN = 0.22


@jax.tree_util.register_static
@dataclass(frozen=True)
class Design:
    """The compiled kernel depends on these settings."""

    passes: int
    has_empty_blocks: bool = False


class Metla2(NamedTuple):
    """This `Landscape` scores and moves METLA-2 genomes on one corpus."""

    buckets: tuple[loss.Bucket, ...]
    moved: Bool[Data, "rounds words"]
    owners: Int32[Data, "rounds cases"]
    leaders: Int32[Data, "rounds draws"]  # Words of the round, of which one may change its frames.
    pools: Pools
    description: Prior
    limits: Limits | None
    starts: Genome  # A few chains, to pick from.
    fragment_price: Int32[Data, ""]
    design: Design

    @property
    def cases(self) -> int:
        return self.owners.shape[1]

    def initialise(self, noise: Noise) -> Genome:
        chosen = noise.below(len(self.starts.one_sided))
        return jax.tree.map(lambda array: jnp.asarray(array)[..., chosen], self.starts)

    def complete(self, genome: Genome) -> Chain:
        """The cache is what each word, and in row 0 the frames, add to the prior."""
        return Chain(genome, self.description.of(genome))

    def propose(self, noise: Noise, chain: Chain, moving: Bool[Array, ""]) -> Proposal:
        moves_frames = noise.shared_below(100) < _FRAME_MOVES_IN_100
        number = jnp.where(moves_frames, 0, 1 + noise.shared_below(len(self.moved) - 1))
        changed, owners = rows_of(self.moved, number) & moving, rows_of(self.owners, number)
        leader = look_up(rows_of(self.leaders, number), noise.shared_below(self.leaders.shape[1]))
        is_leader = jnp.arange(len(changed)) == leader

        old = chain.genome
        new = lax.cond(
            moves_frames,
            lambda: change_frames(noise, old, self.pools),
            lambda: change_words(noise, old, self.pools, is_leader),
        )
        is_made = changed[:, None] & (self.limits.allow(new, moves_frames) if self.limits else True)
        proposed = self.complete(_mixed(_by_row(is_made, moves_frames), new, old))
        rise = proposed.cache - chain.cache
        # The leader answers for the frames, and move 0 for all that it changes.
        leader_rise = jnp.where(moves_frames, rise.sum(0), rise[0] + rise[leader])
        rise = jnp.where(is_leader[:, None], leader_rise, jnp.where(changed[:, None], rise, 0))
        return Proposal(proposed, owners, changed, rise, (chain, moves_frames, leader), jnp.arange(len(rise)))

    def errors(self, chain: Chain) -> Int32[Array, "cases chains"]:
        tables, design = Tables.of(chain.genome), self.design
        return loss.score(tables, self.buckets, design.passes, self.fragment_price, design.has_empty_blocks)

    def prior(self, genome: Genome) -> Int32[Array, "chains"]:
        return self.description.of(genome).sum(0)

    def settle(self, proposal: Proposal, accepted: Bool[Array, "moves chains"]) -> Chain:
        new, (old, moves_frames, leader) = proposal.chain, proposal.change
        is_kept = _by_row(accepted, moves_frames)
        genome = _mixed(is_kept, new.genome, old.genome)
        is_priced = jnp.where(jnp.arange(len(is_kept))[:, None] == 0, accepted[leader], is_kept)
        one_sided = genome.one_sided - jnp.sign(genome.one_sided) * proposal.changed.any()
        return Chain(genome._replace(one_sided=one_sided), jnp.where(is_priced, new.cache, old.cache))

    def cross(self, noise: Noise, mother: Genome, father: Genome) -> Genome:
        """Each word and each frame comes whole from one parent."""
        from_father = by_part(noise.below(2, len(mother.homes)) == 0, noise.below(2, len(mother.keys)) == 0)
        child = jax.tree.map(jnp.where, from_father._replace(one_sided=jnp.bool(False)), father, mother)
        if not self.limits:
            return child
        return jax.tree.map(functools.partial(jnp.where, self.limits.allow(child, True)[0]), child, mother)

    def forget(self, noise: Noise, genome: Genome) -> Genome:
        """Some frames expect nothing again. Their words stay in them."""
        is_lost = noise.uniform(len(genome.keys)) < _FORGOTTEN
        is_lost &= ~self.limits.binds(genome) if self.limits else True
        return genome._replace(slots=jnp.where(is_lost, 0, genome.slots))


def _by_row(
    by_move: Bool[Array, "moves _chains"], moves_frames: Bool[Array, ""]
) -> Bool[Array, "moves _chains"]:
    return lax.optimization_barrier(jnp.where(moves_frames, by_move[0], by_move))


def _mixed(is_new: Bool[Array, "words _chains"], new: Genome, old: Genome) -> Genome:
    """Takes the marked words from `new` and the rest from `old`. Row 0 speaks for the frames."""
    return lax.optimization_barrier(jax.tree.map(jnp.where, by_part(is_new, is_new[0]), new, old))
