"""Moves are packed into turns. Those of a turn share no sentence, so one pass judges them all separately."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Int
from scipy import sparse

Flat = Int[np.ndarray, "..."]

_REFILLS = (1, 2)  # Further copies, in multiples of those wanted, for the moves that fit into what is left.
_SINGLE_REFILL = 3
_USUAL_ROOM = 2.5  # Turns, for each that a sentence of usual length needs.


class Packing(NamedTuple):
    """A packing lists each copy of a move, and its turn."""

    turns: Flat
    moves: Flat


def pack(sentences: sparse.csr_array, copies: Int[np.ndarray, "moves"], most_turns: int) -> Packing:
    """Gives each copy of a move a turn, or leaves it out if it fits in none of `most_turns`.

    `sentences` has a row for each move. This is greedy colouring, widest move first. Most moves touch one
    sentence, and those fill the last holes.
    """
    sizes = np.diff(sentences.indptr)
    wide = np.argsort(-sizes, kind="stable")[: (sizes > 1).sum()].tolist()
    columns, ends = sentences.indices.tolist(), sentences.indptr.tolist()
    wanted = [(move, columns[ends[move] : ends[move + 1]], int(copies[move])) for move in wide]
    busy = [0] * sentences.shape[1]  # A bit for each turn.
    turns: list[int] = []
    moves: list[int] = []

    def place(move: int, touched: list[int], count: int, every_turn: int) -> int:
        taken = 0
        for sentence in touched:
            taken |= busy[sentence]
        free = left = every_turn ^ taken
        count = min(count, free.bit_count())
        for _ in range(count):
            turns.append((left & -left).bit_length() - 1)
            moves.append(move)
            left &= left - 1
        chosen = free ^ left
        for sentence in touched:
            busy[sentence] |= chosen
        return count

    load = copies @ sentences
    if load.max() > most_turns:  # Not all will fit, so those that are wanted most often get a place first.
        for move in np.flatnonzero(copies > 1).tolist():
            place(move, columns[ends[move] : ends[move + 1]], 1, (1 << most_turns) - 1)
    for entry in wanted:
        place(*entry, (1 << most_turns) - 1)
    count = min(most_turns, max(max(turns, default=0) + 1, int(load.max())))
    # One long sentence makes many turns, which the others should not leave empty.
    spare, scale = (count - load).tolist(), max(1, round(count / (_USUAL_ROOM * np.median(load))))
    for times in _REFILLS:
        for move, touched, asked in wanted:
            if (room := min(map(spare.__getitem__, touched))) > 0:
                placed = place(move, touched, min(asked * times * scale, room), (1 << count) - 1)
                for sentence in touched:
                    spare[sentence] -= placed

    as_bytes = b"".join(bits.to_bytes(-(-count // 8), "little") for bits in busy)
    is_busy = np.unpackbits(np.frombuffer(as_bytes, np.uint8).reshape(len(busy), -1), 1, count, "little")
    single = np.flatnonzero(sizes == 1)
    filling = _fill(
        is_busy == 0,
        single,
        sentences.indices[sentences.indptr[single]],
        copies[single],
        _SINGLE_REFILL * scale,
    )
    return Packing(
        *(np.append(np.array(some, int), more) for some, more in zip((turns, moves), filling, strict=True))
    )


def ranks_within(groups: Flat) -> Flat:
    """Counts 0, 1, 2 and so on along each run of equal values in a sorted array."""
    counts = np.bincount(groups)
    return np.arange(len(groups)) - (np.cumsum(counts) - counts)[groups]


def _fill(is_free: np.ndarray, moves: Flat, sentences: Flat, copies: Flat, refill: int) -> Packing:
    """Deals the moves that touch only one sentence over its free turns at even steps, first copies first."""
    entries = np.repeat(np.arange(len(moves)), copies * refill)
    lateness = ranks_within(entries) / copies[entries]
    entries = entries[np.argsort(sentences[entries] * refill + lateness, kind="stable")]
    owners, room = sentences[entries], is_free.sum(1)
    ranks, counts = ranks_within(owners), np.minimum(np.bincount(owners, minlength=len(room)), room)
    fits = ranks < room[owners]
    owners, ranks = owners[fits], ranks[fits]
    # Each sentence starts at another turn, or the first turns would have the most moves.
    holes = (ranks * room[owners] // counts[owners] + owners) % room[owners]
    turns = np.flatnonzero(is_free)[(np.cumsum(room) - room)[owners] + holes] % is_free.shape[1]
    return Packing(turns, moves[entries[fits]])
