"""The pairs become the tables of a `LinkLandscape` here. A quick aligner picks each piece's choices."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np
from jaxtyping import Bool, Int, Int32

from metla_jax.lexical.bitext import Bitext, Side, Words
from metla_jax.lexical.links.hmm import Alignment, align, stems
from metla_jax.models.metla4.links import prices
from metla_jax.models.metla4.links.landscape import NEVER, UNLINKED, LinkLandscape
from metla_jax.search.landscape import as_energy
from metla_jax.search.sizing import Footprint
from metla_jax.text.pieces import letters
from metla_jax.text.tokens import is_mark

Table = Int[np.ndarray, "pieces choices"]

_CHOICES = 8  # With the choice of no link.
_WIDEST_TURN = 32
_QUANTILES = 1024
_NO_TALLY = 0  # Its price is always 0.


def landscape_of(bitext: Bitext, known: Mapping[str, Words]) -> LinkLandscape:
    """Lays the targets end to end, each between two edges. `known` has translations that the user gives."""
    alignment = align(bitext)
    places, chances, sentence, targets = _choices(bitext, alignment)
    is_piece = (targets > 0)[:, None]
    is_link = is_piece & (places != UNLINKED)
    lengths = np.array([len(words) for words in bitext.source.sentences])
    tokens = np.where(is_link, (np.cumsum(lengths) - lengths)[sentence, None] + places, 0)
    source = np.where(is_link, np.concatenate(bitext.source.sentences)[tokens], 0)
    target = np.broadcast_to(targets[:, None], source.shape)
    is_choice = (np.arange(_CHOICES) == 0) | (
        is_link & (_marks(bitext.source)[source] == _marks(bitext.target)[target])
    )
    tallies, starts, price_table = _tallies(bitext, source, target, tokens, known)
    costs = as_energy(prices.link_costs(bitext, source, target, chances) * is_piece)
    quantiles = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    return LinkLandscape(
        places.astype(np.int32),
        np.where(is_choice, costs, NEVER),
        np.where((is_piece & is_choice)[..., None], tallies, _NO_TALLY),
        np.where(is_choice, as_energy(-np.log(chances + 0.01)), NEVER),
        starts,
        price_table,
        as_energy(prices.jump_costs(alignment)),
        _turns(np.flatnonzero(targets), sentence, stems(bitext.target)[targets]),
        as_energy(-np.log(-np.log(quantiles))),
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


def _tallies(
    bitext: Bitext, source: Table, target: Table, tokens: Table, known: Mapping[str, Words]
) -> tuple[Int32[np.ndarray, "..."], ...]:
    """Returns the landscape's `tallies`, `starts` and `prices`."""
    size = len(bitext.target.vocabulary)
    keys, words = np.unique(source * size + target, return_inverse=True)
    sources, targets = np.divmod(keys, size)
    families = np.unique(
        stems(bitext.source)[sources] * size + stems(bitext.target)[targets], return_inverse=True
    )[1]
    grades, family_grades = (
        prices.likeness_grades(bitext, sources, targets, known),
        np.zeros(families.max() + 1, int),
    )
    np.maximum.at(family_grades, families, grades)
    # No count passes the number of pieces, but a choice's price is looked up one further.
    rows = [np.zeros(3 * len(source) + 1), *prices.tally_prices(len(source) + 1)]
    totals = [np.r_[0, as_energy(row).cumsum()] for row in rows]
    kinds = (
        [0],
        1 + grades,
        1 + len(prices.FIRST_COUNTS) + family_grades,
        np.full(tokens.max() + 1, len(rows) - 1),
    )
    firsts = np.cumsum(list(map(len, kinds)))
    words = words.reshape(source.shape)
    tallies = firsts[0] + words, firsts[1] + families[words], (firsts[2] + tokens) * (source > 0)
    starts = np.cumsum([0, *map(len, totals)])[np.concatenate(kinds)]
    return tuple(
        np.asarray(array, np.int32) for array in (np.stack(tallies, -1), starts, np.concatenate(totals))
    )


def _marks(side: Side) -> Bool[np.ndarray, "words"]:
    return np.array([is_mark(word) and letters(word) == word for word in side.vocabulary])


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
