"""The chains' agreement gives each link its chance."""

import numpy as np
from jaxtyping import Int32

from metla_jax.lexical.bitext import Bitext
from metla_jax.models.metla4.links.build import first_pieces
from metla_jax.models.metla4.links.landscape import UNLINKED, LinkLandscape
from metla_jax.rules.metla4.statements import Link

_LEAST_SHARE = 0.25

Votes = dict[Link, float]


def voted_links(
    bitext: Bitext, landscape: LinkLandscape, choices: Int32[np.ndarray, "pieces chains"]
) -> list[Votes]:
    """Returns each pair's links that enough chains have, with the share of the chains that have each."""
    shares = np.stack([(choices == choice).mean(1) for choice in range(landscape.places.shape[1])], 1)
    shares[landscape.places == UNLINKED] = 0
    is_kept = (shares >= _LEAST_SHARE) & (np.arange(shares.shape[1]) == shares.argmax(1)[:, None])
    return [
        {
            (int(landscape.places[first + to, choice]), to): float(shares[first + to, choice])
            for to, choice in np.argwhere(is_kept[first : first + len(target)]).tolist()
        }
        for first, target in zip(first_pieces(bitext).tolist(), bitext.target.sentences, strict=True)
    ]
