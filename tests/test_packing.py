from collections import Counter

import numpy as np
import pytest
from scipy import sparse

from metla_jax.models.blocks import Layout
from metla_jax.models.packing import pack


def random_moves(seed):
    random = np.random.default_rng(seed)
    touches = random.random((200, 30)) < 0.5 / np.arange(1, 201)[:, None] ** 0.7
    touches[np.arange(200), random.integers(0, 30, 200)] = True
    return touches, random.integers(1, 4, 200)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("most_turns", [10, 1000])
def test_no_sentence_has_two_moves_in_a_turn(seed, most_turns):
    touches, copies = random_moves(seed)
    turns, moves = pack(sparse.csr_array(touches), copies, most_turns)
    seats = Counter(
        (turn, s) for turn, move in zip(turns, moves, strict=True) for s in np.flatnonzero(touches[move])
    )
    assert set(seats.values()) == {1}
    assert turns.max() < most_turns
    assert len(seats) > 0.8 * 30 * (turns.max() + 1), "the turns are full"
    assert (np.bincount(moves, minlength=200) >= copies).all() == (most_turns == 1000)


def test_when_turns_run_short_the_moves_that_are_wanted_most_still_get_one():
    touches, _ = random_moves(0)
    copies = np.where(np.arange(200) % 10 == 9, 8, 1)
    moves = set(pack(sparse.csr_array(touches), copies, 12).moves)
    assert set(np.flatnonzero(copies > 1)) < moves != set(range(200))


@pytest.mark.parametrize(("block", "row"), [(1, 1), (50, 1), (400, 16), (10**6, 256), (30, 256)])
def test_a_layout_holds_each_sentence_once(block, row):
    sentences = [list(range(100 * n, 100 * n + 1 + n % 9)) for n in range(70)]
    layout = Layout.of(list(map(len, sentences)), block, bucket_cost=20, row_size=row)
    columns = [
        column
        for array in layout.pad(sentences, -1)
        for column in np.moveaxis(array, 2, 3).reshape(-1, array.shape[2])
    ]
    assert [column[column >= 0].tolist() for column in columns] == [
        [*sentences, []][case] for case in layout.cases
    ]
    assert sorted(layout.cases[layout.cases < 70]) == list(range(70))
