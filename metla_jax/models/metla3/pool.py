"""A move may propose for a cue only the phrases that were drawn for the tokens where it holds."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Array, Int32, UInt32

from metla_jax.kernels.bits import Data, look_up, rounded_up, rows_of
from metla_jax.models.metla3.cues import Holding
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.phrases import Draws
from metla_jax.search.noise import Noise

HAND = 16
_FLATTENING = 0.7  # The word links are only a guess, so their unlikely draws get a fair chance too.


class Pool(NamedTuple):
    """A hand is a token's phrases that cover equally many words. A likely phrase is in it more often."""

    spans: Int32[Data, "cues 2"]  # Where each cue's members start, and how many there are.
    members: Int32[Data, "members"]  # Numbers of hands.
    hands: UInt32[Data, "cards"]

    def draw(self, noise: Noise, cues: Int32[Array, "moves"]) -> UInt32[Array, "moves chains"]:
        """Draws a phrase for each cue in each chain, from one of the cue's hands."""
        spans = rows_of(self.spans, cues)
        hand = look_up(self.members, spans[:, :1] + noise.below(spans[:, 1:], len(cues)))
        return look_up(self.hands, hand * HAND + noise.below(HAND, len(cues)))


def make_pool(inventory: Inventory, holding: Holding, draws: Draws) -> Pool:
    """Deals the hands. A phrase that covers further words goes only to the cue that says they follow."""
    covers, cue_covers = inventory.phrases.covers[draws.phrases], inventory.cues.covers[holding.cues]
    hands: list[np.ndarray] = []
    cues, members = [], []
    for count in range(inventory.phrases.sources.shape[1]):
        weights = np.where(covers == count, draws.weights**_FLATTENING, 0)
        has_hand = weights.sum(1) > 0
        is_member = has_hand[holding.tokens] & ((cue_covers == count) | (count == 0))
        cues.append(holding.cues[is_member])
        members.append(
            sum(len(earlier) for earlier in hands) + (np.cumsum(has_hand) - 1)[holding.tokens[is_member]]
        )
        hands.append(_deal(draws.phrases[has_hand], weights[has_hand]))
    owners = np.concatenate(cues)
    sizes = np.bincount(owners, minlength=len(inventory.cues))
    assert sizes[holding.cues].all(), "a cue without members would draw from the next cue's"
    return Pool(
        np.column_stack([np.cumsum(sizes) - sizes, sizes]).astype(np.int32),
        rounded_up(np.concatenate(members).astype(np.int32)[np.argsort(owners, kind="stable")]),
        rounded_up(np.concatenate(hands).ravel().astype(np.uint32)),
    )


def _deal(phrases: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Deals a hand from each row, at even steps through its weights."""
    totals = np.cumsum(weights, axis=1, dtype=float)
    cards = np.diff(np.round(HAND * totals / totals[:, -1:]).astype(int), axis=1, prepend=0)
    return np.repeat(phrases.ravel(), cards.ravel()).reshape(-1, HAND)
