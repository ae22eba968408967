import numpy as np
import pytest
from twins import lcs, run_compiled

from metla_jax.kernels.bits import PackedTable
from metla_jax.kernels.distance import Items, common_subsequence
from metla_jax.kernels.reorder import places


@pytest.mark.parametrize(("entries", "width"), [(1, 1), (10, 3), (11, 3), (24, 5), (3, 17), (3, 32)])
def test_a_packed_table_reads_like_a_list(entries, width):
    values = np.random.default_rng(entries).integers(0, 2**width, (entries, 5), np.uint32)
    index = np.arange(entries, dtype=np.uint32)[:, None]
    read = run_compiled(lambda values, index: PackedTable.of(list(values), width).read(index), values, index)
    assert read.tolist() == values.tolist()


@pytest.mark.parametrize(
    ("items", "dtype"), [(2, np.uint16), (9, np.uint16), (33, np.uint32), (120, np.uint32)]
)
def test_a_place_is_the_number_of_smaller_keys_in_all_groups(items, dtype):
    keys = np.random.default_rng(items).integers(0, np.iinfo(dtype).max, (items, 7), dtype)
    keys[0] = keys[-1]
    found = np.concatenate(run_compiled(places, np.array_split(keys, 2)))
    for lane in range(7):
        assert found[:, lane].tolist() == [sorted(keys[:, lane]).index(key) for key in keys[:, lane]]


@pytest.mark.parametrize(
    ("items", "length"), [(1, 1), (7, 9), (16, 16), (17, 5), (32, 40), (33, 4), (99, 70)]
)
@pytest.mark.parametrize("alphabet", [2, 30])
def test_the_common_subsequence_equals_the_table_filling_one(items, length, alphabet):
    random = np.random.default_rng(items)
    tokens = random.integers(0, alphabet, (items, 24), np.int32)
    order = random.random(tokens.shape).argsort(0)
    reference = random.integers(0, alphabet, length, np.int32)
    halves = (np.array_split(array, min(items, 2)) for array in (tokens, np.uint32(order.argsort(0))))
    found = run_compiled(common_subsequence, list(map(Items, *halves)), reference)
    assert found.tolist() == [lcs(output, reference) for output in np.take_along_axis(tokens, order, 0).T]
