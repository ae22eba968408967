"""What a link costs is worked out here, in nats. The constants suit held-out pairs of several languages."""

from collections.abc import Mapping

import numpy as np
from jaxtyping import Float, Int
from scipy import sparse

from metla_jax.lexical.bitext import Bitext, Side, Words
from metla_jax.lexical.links.hmm import LIKELY_LINK, Alignment, resemblance, stems
from metla_jax.lexical.links.scores import scores_of
from metla_jax.models.metla4.links.landscape import LONGEST_JUMP
from metla_jax.text.tokens import fold

Ids = Int[np.ndarray, "*links"]

# A pair's n-th link is as likely as n plus this: by how alike the two look, and last for no link at all.
FIRST_COUNTS = 0.001, 0.11, 0.45, 1.0, 0.05
ALIKE, NO_LINK = 3, 4
_STEM_SHARE = 0.5  # Of a pair of words' price, so much depends on the pair of their stems.
_SOURCE_SHARE = 0.8  # Of the price for being common, so much depends on the source.
_UNLINKED_CHANCE, _SECOND_LINK_CHANCE = 0.01, 0.5
_FIRST_CHANCE_WEIGHT, _OVERLAP_WEIGHT, _JUMP_WEIGHT = 0.3, 0.5, 0.3
_RARE_BONUS, _RARE = 2.0, 12  # A word with fewer uses is seldom left untranslated.
_STAYING = 0.4  # Two neighbours have one source at least this often, against having the next.


def _count_prices(most: int, share: float) -> list[Float[np.ndarray, "most"]]:
    """Returns, for each of the FIRST_COUNTS, the price of one more link after so many."""
    return [-share * np.log(first + np.arange(most)) for first in FIRST_COUNTS]


def tally_prices(most: int) -> list[Float[np.ndarray, "most"]]:
    """Returns the prices of one more link: between words, between stems, and last from one source piece."""
    crowding = np.r_[0, np.log(np.arange(1, most) / _SECOND_LINK_CHANCE)]
    return [*_count_prices(most, 1 - _STEM_SHARE), *_count_prices(most, _STEM_SHARE), crowding]


def link_costs(
    bitext: Bitext, source: Ids, target: Ids, chances: Float[np.ndarray, "*links"]
) -> Float[np.ndarray, "*links"]:
    """Returns what each link costs whatever the others are. The source 0 is for no link."""
    by_source, by_target = _log_counts(bitext.source)[source], _log_counts(bitext.target)[target]
    linked = (
        _SOURCE_SHARE * by_source
        + (1 - _SOURCE_SHARE) * by_target
        - _FIRST_CHANCE_WEIGHT * np.log(chances + 0.01)
        - _OVERLAP_WEIGHT * np.log(_overlap(bitext, source, target) + 0.01)
        - _RARE_BONUS / (1 + np.exp(by_source) / _RARE)
    )
    return np.where(source > 0, linked, by_target - np.log(_UNLINKED_CHANCE))


def likeness_grades(bitext: Bitext, source: Ids, target: Ids, known: Mapping[str, Words]) -> Ids:
    """Grades how alike two words look, from 0 to ALIKE. A translation that the user gives is ALIKE."""
    grades = np.round(np.sqrt(resemblance(bitext, source, target)) * ALIKE).astype(int)
    for word, phrase in known.items():
        for at in np.flatnonzero(source == bitext.source.ids.get(word, -1)):
            if fold(bitext.target.vocabulary[target[at]]) in map(fold, phrase):
                grades[at] = ALIKE
    return np.where(source > 0, grades, NO_LINK)


def jump_costs(alignment: Alignment) -> Float[np.ndarray, "jumps"]:
    """Prices each jump by how much commoner it is among the first links than it would be by chance."""
    seen, possible = np.ones((2, 2 * LONGEST_JUMP + 1))
    for links in alignment.links:
        places = np.r_[-1, links.argmax(0), len(links)]
        is_linked = np.r_[True, links.max(0) >= LIKELY_LINK, True]
        firsts, seconds = (side[is_linked[:-1] & is_linked[1:]] for side in (places[:-1], places[1:]))
        jumps = (
            np.clip(np.arange(len(links) + 1) - firsts[:, None], -LONGEST_JUMP, LONGEST_JUMP) + LONGEST_JUMP
        )
        seen += np.bincount(jumps[np.arange(len(jumps)), seconds], minlength=len(seen))
        possible += np.bincount(jumps.ravel(), minlength=len(seen)) / jumps.shape[1]
    lifts = seen / possible
    lifts[LONGEST_JUMP] = max(lifts[LONGEST_JUMP], _STAYING * lifts[LONGEST_JUMP + 1])
    return -_JUMP_WEIGHT * np.log(lifts)


def _overlap(bitext: Bitext, source: Ids, target: Ids) -> Float[np.ndarray, "*links"]:
    """Returns how much the sentences with a source's stem and those with a target's overlap, from 0 to 1."""

    def holding(side: Side) -> sparse.csr_array:
        words = np.arange(len(side.vocabulary))
        return (sparse.csr_array((np.ones(len(words)), (stems(side), words))) @ side.incidence).sign()

    one, other = holding(bitext.source), holding(bitext.target)
    source, target = stems(bitext.source)[source], stems(bitext.target)[target]
    return 2 * scores_of(one @ other.T, source, target) / (one.sum(1)[source] + other.sum(1)[target] + 1)


def _log_counts(side: Side) -> Float[np.ndarray, "words"]:
    counts = np.bincount(np.concatenate(side.sentences), minlength=len(side.vocabulary))
    of_stems = np.bincount(stems(side), counts)[stems(side)]
    return (1 - _STEM_SHARE) * np.log1p(counts) + _STEM_SHARE * np.log1p(of_stems)
