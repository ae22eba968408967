import jax.numpy as jnp
import numpy as np
import pytest
from twins import lcs, run_compiled

from metla_jax.kernels.bits import PackedTable
from metla_jax.kernels.distance import common_subsequence
from metla_jax.kernels.reorder import places


@pytest.mark.parametrize(("entries", "width"), [(1, 1), (10, 3), (11, 3), (24, 5), (3, 17), (3, 32)])
def test_a_packed_table_reads_like_a_list(entries, width):
    values = np.random.default_rng(entries).integers(0, 2**width, (entries, 5), np.uint32)
    index = np.arange(entries, dtype=np.uint32)[:, None]
    read = run_compiled(lambda values, index: PackedTable.of(list(values), width).read(index), values, index)
    assert read.tolist() == values.tolist()


@pytest.mark.parametrize(("items", "key_bits"), [(1, 2), (9, 2), (32, 10), (33, 10), (70, 20)])
def test_places_are_those_of_a_stable_sort(items, key_bits):
    keys = np.random.default_rng(items).integers(0, 2**key_bits, (items, 7), np.uint32)
    found = run_compiled(lambda keys: places(keys, key_bits), keys)
    for lane in range(7):
        assert sorted(range(items), key=lambda i: found[i, lane]) == sorted(
            range(items), key=lambda i: keys[i, lane]
        )
        assert sorted(found[:, lane]) == list(range(items))


@pytest.mark.parametrize(
    ("items", "length"), [(1, 1), (7, 9), (16, 16), (17, 5), (32, 40), (33, 4), (99, 70)]
)
@pytest.mark.parametrize("alphabet", [2, 30])
def test_the_common_subsequence_equals_the_table_filling_one(items, length, alphabet):
    random = np.random.default_rng(items)
    tokens = random.integers(0, alphabet, (items, 3, 8), np.int32)
    order = random.random(tokens.shape).argsort(0)
    reference = random.integers(0, alphabet, (length, 3), np.int32)
    found = run_compiled(common_subsequence, tokens, jnp.uint32(order.argsort(0)), reference[..., None])
    outputs = np.take_along_axis(tokens, order, 0)
    assert found.tolist() == [[lcs(outputs[:, s, c], reference[:, s]) for c in range(8)] for s in range(3)]
