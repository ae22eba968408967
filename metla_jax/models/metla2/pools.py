"""METLA-2's moves draw their words from the corpus, never by blind chance."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int32
from scipy import sparse

from metla_jax.kernels.bits import Data, look_up
from metla_jax.lexical.bitext import EMPTY, Bitext
from metla_jax.models.metla2.genome import INSERTABLE
from metla_jax.search.noise import Noise

_TRANSLATIONS, _SILENT_DRAWS, _NEAR_PAIRS = 64, 4, 4096
_DISTANCES = {1: 0.62, 2: 0.14, 3: 0.12, 4: 0.12}


class Pools(NamedTuple):
    """The pools list translations and pairs of nearby words, each about as often as it is to be drawn."""

    targets: Int32[Data, "words draws"]  # For EMPTY, the words to insert.
    near: Int32[Data, "3 pairs"]  # A word, a word near it, and 1 if that is on the right.
    words: Int32[Data, ""]  # Any further rows are padding.

    @classmethod
    def of(cls, bitext: Bitext, chances: sparse.csr_array, heads: Float[np.ndarray, "words"]) -> "Pools":
        """`chances` weighs each word's translations, and `heads` how often its frame is to move."""
        targets = np.full((chances.shape[0], _TRANSLATIONS), EMPTY, np.int32)
        for word, (start, end) in enumerate(zip(chances.indptr, chances.indptr[1:], strict=False)):
            options, weights = chances.indices[start:end], chances.data[start:end]
            weights = weights * (options < INSERTABLE) if word == EMPTY else weights
            if weights.any():
                targets[word, _SILENT_DRAWS:] = options[_spread(weights, _TRANSLATIONS - _SILENT_DRAWS)]

        text = np.concatenate(bitext.source.sentences)
        owners = np.repeat(np.arange(len(bitext)), list(map(len, bitext.source.sentences)))
        pairs, shares = [np.array([[1], [1], [1]])], [np.array([1e-9])]
        for distance, share in _DISTANCES.items():
            (at,) = np.nonzero(owners[distance:] == owners[: max(len(owners) - distance, 0)])
            for side, (head, other) in enumerate([(at + distance, at), (at, at + distance)]):
                pairs.append(np.stack([text[head], text[other], np.full(len(at), side)]))
                shares.append(share * heads[text[head]])
        return cls(
            targets,
            np.concatenate(pairs, 1)[:, _spread(np.concatenate(shares), _NEAR_PAIRS)].astype(np.int32),
            np.array(len(targets), np.int32),
        )

    def near_words(self, noise: Noise) -> tuple[Int32[Array, "chains"], ...]:
        """Draws a word, a word near it, and 1 if that is on the right."""
        at = noise.below(_NEAR_PAIRS)
        return tuple(look_up(row, at) for row in self.near)

    def any_word(self, noise: Noise, count: int) -> Int32[Array, "count chains"]:
        return 1 + noise.below(jnp.asarray(self.words) - 1, count)

    def translations(self, noise: Noise, words: Int32[Array, "rows chains"]) -> Int32[Array, "rows chains"]:
        return look_up(
            jnp.ravel(self.targets), words * _TRANSLATIONS + noise.below(_TRANSLATIONS, len(words))
        )


def _spread(weights: Float[np.ndarray, "options"], count: int) -> np.ndarray:
    """Picks `count` options, each about as often as its weight says."""
    return np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) / count * weights.sum())
