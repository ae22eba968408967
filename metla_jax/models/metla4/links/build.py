"""The pairs become the tables of a `LinkLandscape` here. A quick aligner picks each piece's choices."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np
from jaxtyping import Bool, Float, Int, Int32
from scipy import sparse

from metla_jax.lexical.bitext import Bitext, Side, Words
from metla_jax.lexical.links.hmm import LIKELY_LINK, Alignment, align, resemblance, stems
from metla_jax.lexical.links.scores import scores_of
from metla_jax.models.metla4.links.landscape import LONGEST_JUMP, NEVER, UNLINKED, LinkLandscape
from metla_jax.search.landscape import as_energy
from metla_jax.search.sizing import Footprint
from metla_jax.text.pieces import letters
from metla_jax.text.tokens import fold, is_mark

_CHOICES = 8  # With the choice of no link.
_WIDEST_TURN = 32
_LIKENESS_LEVELS = 4
_QUANTILES = 1024
_NO_TALLY = 0  # Its price is always 0.


def landscape_of(bitext: Bitext, known: Mapping[str, Words]) -> LinkLandscape:
    """Lays the targets end to end, each between two edges. `known` has translations that the user gives."""
    alignment = align(bitext)
    places, chances, sentence, targets = _choices(bitext, alignment)
    is_piece = targets > 0
    is_link = is_piece[:, None] & (places != UNLINKED)
    lengths = np.array([len(words) for words in bitext.source.sentences])
    tokens = np.where(is_link, (np.cumsum(lengths) - lengths)[sentence, None] + places, 0)
    source = np.where(is_link, np.concatenate(bitext.source.sentences)[tokens], 0)
    target = np.broadcast_to(targets[:, None], source.shape)
    is_choice = is_link | (np.arange(_CHOICES) == 0)

    size = len(bitext.target.vocabulary)
    keys, words = np.unique(source * size + target, return_inverse=True)
    likeness = _likeness(bitext, *np.divmod(keys, size), known)
    stem_keys = stems(bitext.source)[keys // size] * size + stems(bitext.target)[keys % size]
    families = np.unique(stem_keys, return_inverse=True)[1]
    family_likeness = np.zeros(families.max() + 1, int)
    np.maximum.at(family_likeness, families, likeness)
    is_null_family = np.bincount(families, keys < size) > 0

    most = 2 + int(np.bincount(stems(bitext.target)[targets[is_piece]]).max()) * _CHOICES
    firsts = [*(0.004 + 1.0 * np.linspace(0, 1, _LIKENESS_LEVELS) ** 2), 1.0]
    beta = 0.7
    rows = [np.zeros(len(targets) * _CHOICES + 2)]
    rows += [-share * np.log(first + np.arange(most)) for share in (1 - beta, beta) for first in firsts]
    rows.append(
        np.r_[
            -np.log(1.0),
            np.log(np.arange(1, max(map(len, bitext.target.sentences)) + 2) / 0.8),
        ]
    )
    prices = [np.r_[0, as_energy(row).cumsum()] for row in rows]
    row_starts = np.cumsum([0, *map(len, prices)])
    of_tallies = np.concatenate(
        [
            [0],
            1 + np.where(keys < size, _LIKENESS_LEVELS, likeness),
            1 + len(firsts) + np.where(is_null_family, _LIKENESS_LEVELS, family_likeness),
            np.full(lengths.sum(), len(rows) - 1),
        ]
    )
    words = words.reshape(source.shape)
    tallies = np.stack(
        [
            1 + words,
            1 + len(keys) + families[words],
            (1 + len(keys) + len(family_likeness) + tokens) * is_link,
        ],
        -1,
    )
    tallies = np.where((is_piece[:, None] & is_choice)[..., None], tallies, _NO_TALLY)

    x = 0.8
    by_source, by_target = _log_counts(bitext.source, beta)[source], _log_counts(bitext.target, beta)[target]
    linked = x * by_source + (1 - x) * by_target - 0.3 * np.log(chances + 0.01)
    linked -= 0.0 * np.log(_stem_dice(bitext, stem_keys // size, stem_keys % size)[words] + 0.01)
    linked -= 0.0 / (1 + np.exp(by_source - 2.5))
    costs = np.where(is_link, linked, by_target - np.log(0.02)) * is_piece[:, None]
    is_allowed = is_choice & (~is_link | (_marks(bitext.source)[source] == _marks(bitext.target)[target]))
    quantiles = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    return LinkLandscape(
        places.astype(np.int32),
        np.where(is_allowed, as_energy(costs), NEVER).astype(np.int32),
        tallies.astype(np.int32),
        np.where(is_allowed, as_energy(-np.log(chances + 0.01)), NEVER).astype(np.int32),
        row_starts[of_tallies].astype(np.int32),
        np.concatenate(prices).astype(np.int32),
        _jump_costs(alignment),
        _turns(np.flatnonzero(is_piece), sentence, stems(bitext.target)[targets]),
        as_energy(-1.25 * np.log(-np.log(quantiles))),
    )


def footprint_of(landscape: LinkLandscape) -> Footprint:
    """Estimates the memory that one chain needs."""
    return Footprint(4 * len(landscape.places), 3 * landscape.starts.nbytes + 2 * landscape.places.nbytes, 1)


def first_pieces(bitext: Bitext) -> Int[np.ndarray, "sentences"]:
    """Returns the number of each target's first piece."""
    spans = np.array([len(pieces) + 3 for pieces in bitext.target.sentences])
    return np.cumsum(spans) - spans + 2


def _choices(bitext: Bitext, alignment: Alignment) -> tuple[np.ndarray, ...]:
    """Returns each piece's choices as source places, their first chances, its sentence, and its word."""
    firsts = first_pieces(bitext)
    total = firsts[-1] + len(bitext.target.sentences[-1]) + 1
    places, chances = np.full((total, _CHOICES), UNLINKED), np.zeros((total, _CHOICES))
    sentence, targets = np.zeros((2, total), int)
    for number, (first, links) in enumerate(zip(firsts, alignment.links, strict=True)):
        source, target = bitext.source.sentences[number], bitext.target.sentences[number]
        rows, merit = slice(first, first + len(target)), links.T
        if len(source) >= _CHOICES:
            merit = merit + alignment.strength(np.array(source), np.array(target)[:, None])
        best = np.argsort(-merit, axis=1, kind="stable")[:, : _CHOICES - 1]
        places[rows, 1 : 1 + best.shape[1]] = best
        chances[rows, 1 : 1 + best.shape[1]] = np.take_along_axis(links.T, best, 1)
        places[first - 1, 0], places[rows.stop, 0] = -1, len(source)
        sentence[rows], targets[rows] = number, target
    chances[:, 0] = np.maximum(1 - chances.sum(1), 0)
    return places, chances, sentence, targets


def _likeness(
    bitext: Bitext,
    source: Int[np.ndarray, "pairs"],
    target: Int[np.ndarray, "pairs"],
    known: Mapping[str, Words],
) -> Int[np.ndarray, "pairs"]:
    """Grades how alike two words look. A translation that the user gives has the top grade."""
    grades = np.round(np.sqrt(resemblance(bitext, source, target)) * (_LIKENESS_LEVELS - 1)).astype(int)
    for word, phrase in known.items():
        for at in np.flatnonzero(source == bitext.source.ids.get(word, -1)):
            if fold(bitext.target.vocabulary[target[at]]) in map(fold, phrase):
                grades[at] = _LIKENESS_LEVELS - 1
    return grades


def _stem_dice(
    bitext: Bitext, source: Int[np.ndarray, "pairs"], target: Int[np.ndarray, "pairs"]
) -> Float[np.ndarray, "pairs"]:
    """Returns how much the sentences with a source stem and those with a target stem overlap, from 0 to 1."""
    holding = []
    for side in bitext.source, bitext.target:
        members = sparse.csr_array(
            (np.ones(len(side.vocabulary)), (stems(side), np.arange(len(side.vocabulary))))
        )
        holding.append((members @ side.incidence).sign())
    both = scores_of(holding[0] @ holding[1].T, source, target)
    return 2 * both / (holding[0].sum(1)[source] + holding[1].sum(1)[target] + 1)


def _log_counts(side: Side, stem_share: float) -> Float[np.ndarray, "words"]:
    counts = np.bincount(np.concatenate(side.sentences), minlength=len(side.vocabulary))
    of_stems = np.bincount(stems(side), counts)[stems(side)]
    return (1 - stem_share) * np.log1p(counts) + stem_share * np.log1p(of_stems)


def _marks(side: Side) -> Bool[np.ndarray, "words"]:
    return np.array([is_mark(word) and letters(word) == word for word in side.vocabulary])


def _jump_costs(alignment: Alignment) -> Int32[np.ndarray, "2 jumps"]:
    """Prices each jump by how much commoner it is among the first links than it would be by chance."""
    seen, possible = np.ones((2, 2, 2 * LONGEST_JUMP + 1))
    for links in alignment.links:
        places = [-1, *np.where(links.max(0) >= LIKELY_LINK, links.argmax(0), UNLINKED).tolist(), len(links)]
        for gap in 1, 2:
            for first, second in zip(places, places[gap:], strict=False):
                if UNLINKED not in (first, second):
                    jumps = (
                        np.clip(np.arange(len(links) + 1) - first, -LONGEST_JUMP, LONGEST_JUMP) + LONGEST_JUMP
                    )
                    seen[gap - 1, jumps[second]] += 1
                    possible[gap - 1] += np.bincount(jumps, minlength=seen.shape[1]) / len(jumps)
    lifts = seen / possible
    lifts[:, LONGEST_JUMP] = np.maximum(lifts[:, LONGEST_JUMP], lifts[:, LONGEST_JUMP + 1] * 1.0)
    return as_energy(-np.log(lifts) * np.array([[0.45], [0.15]]))


def _turns(
    pieces: Int[np.ndarray, "real"], sentence: Int[np.ndarray, "pieces"], stem: Int[np.ndarray, "pieces"]
) -> Int32[np.ndarray, "turns width"]:
    """Deals the pieces into turns, in which no two have the same sentence or the same stem."""
    sizes = Counter(stem[pieces].tolist())
    width = int(
        np.clip(len(pieces) // max(*sizes.values(), np.bincount(sentence[pieces]).max()), 1, _WIDEST_TURN)
    )
    turns: list[list[int]] = []
    full = 0  # These three have a bit for each turn.
    with_sentence: dict[int, int] = defaultdict(int)
    with_stem: dict[int, int] = defaultdict(int)
    for piece in sorted(pieces.tolist(), key=lambda piece: -sizes[stem[piece]]):
        closed = full | with_sentence[sentence[piece]] | with_stem[stem[piece]]
        bit = ~closed & closed + 1
        turns += [[]] * (bit.bit_length() > len(turns))
        turns[bit.bit_length() - 1].append(piece)
        with_sentence[sentence[piece]] |= bit
        with_stem[stem[piece]] |= bit
        full |= bit * (len(turns[bit.bit_length() - 1]) == width)
    return np.array([turn + [0] * (width - len(turn)) for turn in turns], np.int32)
