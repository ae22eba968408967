"""These bit tricks stand in for per-chain gathers, which do not vectorise."""

import dataclasses
import functools
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Integer, Shaped, UInt, UInt32

WORD_BITS = 32
_LONGEST_UNROLL = 48  # Past this, compile time grows faster than the loop overhead shrinks.

Data = Array | np.ndarray  # Built on the host, and traced in a kernel.
Total = TypeVar("Total")


def bits_for(count: int) -> int:
    """Returns the width of a field that holds any of `count` values."""
    return max(1, (count - 1).bit_length())


def narrowest(bits: int) -> type:
    """Returns the unsigned type for so many bits. A vector register holds twice as many 16-bit lanes."""
    return jnp.uint16 if bits <= 16 else jnp.uint32


def field(word: UInt[Array, "..."], start: int | Array, width: int) -> UInt[Array, "..."]:
    """Reads the `width` bits of `word` from bit `start` up."""
    return (word >> start) & word.dtype.type((1 << width) - 1)


def lowest_bit(word: Integer[Array, "*lanes"]) -> Integer[Array, "*lanes"]:
    """Keeps only the lowest set bit, if there is one: negation flips every bit above it."""
    return word & -word


def pick(index: Integer[Array, "..."], options: Sequence[Array]) -> Array:
    """Takes `options[index]` in every lane, by a chain of selects."""
    chosen = options[0]
    for number, option in enumerate(options[1:], start=1):
        chosen = jnp.where(index >= number, option, chosen)
    return chosen


def pick_by_bits(index: Integer[Array, "..."], options: Sequence[Array]) -> Array:
    """Takes `options[index]` in every lane, by a tree of selects that tests each bit of the index once."""
    for bit in range(bits_for(len(options))):
        is_set, padded = index & 1 << bit != 0, [*options, options[-1]]
        options = [jnp.where(is_set, padded[at + 1], padded[at]) for at in range(0, len(options), 2)]
    return options[0]


def total(values: Shaped[Array, "..."], axes: int) -> Integer[Array, "..."]:
    """Sums over the first `axes` axes, by additions that fuse into one loop."""
    if not axes:
        return values.astype(jnp.int32)
    return functools.reduce(operator.add, (total(part, axes - 1) for part in values))


def set_of(members: Integer[Array, "*rows lanes"]) -> Integer[Array, "lanes"]:
    """Sets a bit for each number that occurs in a lane. Negative numbers set none."""
    bits = lax.optimization_barrier(1 << members).reshape(-1, members.shape[-1])
    return lax.optimization_barrier(fold_rows(lambda row, found: found | bits[row], len(bits), 0 * bits[0]))


def in_each_lane(
    table: Shaped[Array, "*parts rows lanes"], row: Integer[Array, "lanes"]
) -> Shaped[Array, "*parts lanes"]:
    """Reads a different row of the table in each lane, by a true gather."""
    at = lax.optimization_barrier(row * len(row) + jnp.arange(len(row)))
    flat = table.reshape(*table.shape[:-2], -1)
    return lax.optimization_barrier(
        flat.at[..., at].get(mode="promise_in_bounds", wrap_negative_indices=False)
    )


def row_at(table: Shaped[Array, "rows *rest"], row: Integer[Array, ""]) -> Shaped[Array, "*rest"]:
    """Reads one row, whose number is the same in every lane and is not negative."""
    return lax.dynamic_index_in_dim(table, row, keepdims=False, allow_negative_indices=False)


def records_of(
    table: Shaped[Array, "rows fields chains"], index: Integer[Data, "*at"]
) -> Shaped[Array, "*at fields chains"]:
    """Copies out `table[index]` once, for a table whose rows have several fields."""
    return rows_of(table.reshape(len(table), -1), index).reshape(*index.shape, *table.shape[1:])


def rows_of(table: Shaped[Data, "rows chains"], index: Integer[Data, "*at"]) -> Shaped[Array, "*at chains"]:
    """Copies out `table[index]` once: a loop is not vectorised if it gathers, or ends in a reshape."""
    flat = lax.optimization_barrier(index).ravel()
    rows = jnp.asarray(table).at[flat].get(mode="promise_in_bounds", wrap_negative_indices=False)
    return lax.optimization_barrier(rows).reshape(*index.shape, table.shape[1])


def with_rows(
    table: Shaped[Array, "rows chains"], index: Integer[Array, "at"], rows: Shaped[Array, "at chains"]
) -> Shaped[Array, "rows chains"]:
    """Returns the table after `table[index] = rows`. Where an index is repeated, so must its row be."""
    return table.at[index].set(rows, mode="promise_in_bounds", wrap_negative_indices=False)


def rounded_up(table: Shaped[np.ndarray, "entries"]) -> Shaped[np.ndarray, "padded"]:
    """Pads a table a little, by at least one entry, so that the compilation cache serves other seeds too."""
    step = 1 << max(len(table).bit_length() - 4, 4)
    return np.pad(table, (0, step - len(table) % step))


def look_up(table: Shaped[Data, "entries"], index: Integer[Array, "*lanes"]) -> Shaped[Array, "*lanes"]:
    """Gathers with a different index in every lane. That costs as much as a hundred bit operations."""
    return rows_of(table[:, None], index).reshape(index.shape)


def to_lanes(shared: Shaped[Data, "*rows sentences"], chains: int) -> Shaped[Array, "*rows lanes"]:
    """Repeats each sentence's value for every chain, along one merged axis. A lone value only broadcasts."""
    if 1 in (chains, shared.shape[-1]):
        return lax.optimization_barrier(jnp.asarray(shared))
    repeated = jnp.broadcast_to(lax.optimization_barrier(shared)[..., None], (*shared.shape, chains))
    return lax.optimization_barrier(repeated).reshape(*shared.shape[:-1], -1)


def fold_rows(step: Callable[[Array, Total], Total], rows: int, start: Total) -> Total:
    """Runs `total = step(row, total)` for each row, unrolled so that the total stays in a register.

    XLA's reductions over a leading axis are not vectorised across chains on a CPU.
    """
    return lax.fori_loop(0, rows, step, start, unroll=min(rows, _LONGEST_UNROLL))


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class PackedTable:
    """Each lane holds a small table, as equal bit fields of a few words."""

    words: tuple[Any, ...]  # Arrays of uint32.
    width: int = dataclasses.field(metadata={"static": True})

    @classmethod
    def of(cls, entries: Sequence[Integer[Array, "*lanes"]], width: int) -> "PackedTable":
        """Packs values of up to `width` bits."""
        if width * len(entries) > WORD_BITS:
            width = 1 << (width - 1).bit_length()  # A power of two, so that no field straddles two words.
        per_word = WORD_BITS // width
        fields = [row.astype(jnp.uint32) << (number % per_word * width) for number, row in enumerate(entries)]
        words = (
            functools.reduce(operator.or_, fields[first : first + per_word])
            for first in range(0, len(fields), per_word)
        )
        return cls(lax.optimization_barrier(tuple(words)), width)

    def __getitem__(self, at: int | slice) -> "PackedTable":
        return PackedTable(tuple(word[at] for word in self.words), self.width)

    def rows(self, index: Integer[Array, "..."]) -> "PackedTable":
        """Returns the tables at `index` along the first axis."""
        return PackedTable(tuple(rows_of(word, index) for word in self.words), self.width)

    def read(self, index: int | UInt32[Array, "..."]) -> UInt32[Array, "..."]:
        """Reads each lane's entry number `index`."""
        start = index * self.width
        if isinstance(start, int):
            return field(self.words[start // WORD_BITS], start % WORD_BITS, self.width)
        if len(self.words) == 1:
            return field(self.words[0], start, self.width)
        return field(pick(start // WORD_BITS, self.words), start % WORD_BITS, self.width)

    def bit(self, number: UInt32[Array, "..."]) -> UInt32[Array, "..."]:
        """Reads each lane's bit of that number, counted through all the entries."""
        return PackedTable(self.words, 1).read(number)
