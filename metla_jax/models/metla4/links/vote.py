"""The chains' agreement gives each link its chance."""

from collections import Counter, defaultdict

import numpy as np
from jaxtyping import Int32

from metla_jax.lexical.bitext import Bitext
from metla_jax.models.metla4.links.build import first_pieces
from metla_jax.models.metla4.links.landscape import UNLINKED, LinkLandscape
from metla_jax.rules.metla4.statements import Link

_LEAST_SHARE = 0.25
_TOGETHER_SHARE, _LINKED_SHARE = 0.8, 0.55  # A neighbour that seldom says anything has no share.

Votes = dict[Link, float]


def voted_links(
    bitext: Bitext, landscape: LinkLandscape, choices: Int32[np.ndarray, "pieces chains"]
) -> list[Votes]:
    """Returns each pair's links that enough chains have, with the share of the chains that have each."""
    shares = np.stack([(choices == choice).mean(1) for choice in range(landscape.places.shape[1])], 1)
    shares[landscape.places == UNLINKED] = 0
    is_kept = (shares >= _LEAST_SHARE) & (np.arange(shares.shape[1]) == shares.argmax(1)[:, None])
    votes = [
        {
            (int(landscape.places[first + to, choice]), to): float(shares[first + to, choice])
            for to, choice in np.argwhere(is_kept[first : first + len(target)]).tolist()
        }
        for first, target in zip(first_pieces(bitext).tolist(), bitext.target.sentences, strict=True)
    ]
    return _with_shared_pieces(bitext, votes)


def _with_shared_pieces(bitext: Bitext, votes: list[Votes]) -> list[Votes]:
    """Links a piece to its source's neighbour too, where the two nearly always have it together: no one."""
    uses, linked, links = Counter[int](), Counter[int](), Counter[tuple[int, int]]()
    beside: dict[tuple[int, ...], list[tuple[Votes, Link, float]]] = defaultdict(list)
    for source, target, found in zip(bitext.source.sentences, bitext.target.sentences, votes, strict=True):
        places = {at for at, _ in found}
        uses.update(source)
        linked.update(source[at] for at in places)
        for (at, to), share in found.items():
            links[source[at], target[to]] += 1
            for side in (
                side for side in (-1, 1) if 0 <= at + side < len(source) and at + side not in places
            ):
                beside[source[at], target[to], side, source[at + side]].append(
                    (found, (at + side, to), share)
                )
    for (word, piece, _, other), cases in beside.items():
        is_sure = len(cases) >= max(2, _TOGETHER_SHARE * links[word, piece])
        has_others = linked[word] > links[word, piece]
        if is_sure and has_others and linked[other] >= _LINKED_SHARE * (uses[other] - len(cases)):
            for found, link, share in cases:
                found[link] = share
    return votes
