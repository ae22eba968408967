"""How far an output is from its reference, for METLA-3."""

import functools
from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int16, Int32

from metla_jax.kernels.bits import fold_rows, to_lanes
from metla_jax.kernels.distance import match_places, subsequence_length
from metla_jax.models.blocks import NO_WORD
from metla_jax.models.metla3.kernel import Output

SLACK = 6  # Only so many words more than the reference has can match, which keeps the masks narrow.


class Prices(NamedTuple):
    """In energy units. Each missing word also has its own price, by its length."""

    out_of_order: int  # For each reference word outside the longest common subsequence.
    missing_pair: int  # For each two neighbouring reference words that are not neighbours in the output.
    extra: int
    too_long: int
    too_short: int


# A wrong word is cheap, or uncertain words would be dropped; a long output is dear, or both of two
# alternatives would be printed.
PRICES = Prices(out_of_order=60, missing_pair=25, extra=10, too_long=60, too_short=20)


def sentence_errors(
    output: Output,
    reference: Int32[Array, "length sentences"],
    repeats: Int16[Array, "length sentences"],
    missing_prices: Int16[Array, "length sentences"],
) -> Int32[Array, "sentences chains"]:
    """`repeats` counts the earlier copies of each reference word, so a word said once matches only once."""
    chains = len(output.length) // reference.shape[1]
    wanted = to_lanes((reference != NO_WORD).sum(0, dtype=jnp.int32), chains)
    words, repeats, missing_prices = (
        to_lanes(a, chains) for a in (reference.astype(jnp.uint16), repeats, missing_prices)
    )
    targets = jnp.where(output.places < (wanted + SLACK).astype(jnp.uint16), output.targets, 0)
    matches = match_places(targets, output.places, words, min(len(targets), len(reference) + SLACK))
    in_order = lax.optimization_barrier(subsequence_length(matches))

    def read_word(at: Array, totals: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        is_said = functools.reduce(jnp.add, lax.population_count(matches[at])).astype(jnp.int16) > repeats[at]
        now, before = matches[at], matches[jnp.maximum(at - 1, 0)]
        carried = [0, *(limb >> 31 for limb in before[:-1])]
        follows = sum(n & (b << 1 | c) != 0 for n, b, c in zip(now, before, carried, strict=True)) > 0
        return (
            totals[0] + is_said,
            totals[1] + jnp.where(is_said, 0, missing_prices[at]),
            totals[2] + (follows & (at > 0)),
        )

    said, missing, bigrams = fold_rows(read_word, len(reference), (0 * in_order,) * 3)
    length = output.length.astype(jnp.int32)
    errors = (
        missing
        + PRICES.out_of_order * (wanted - in_order)
        + (PRICES.extra * (2 * length - in_order - said) >> 1)
        + PRICES.too_long * jnp.maximum(length - wanted, 0)
        + PRICES.too_short * jnp.maximum(wanted - length, 0)
        + PRICES.missing_pair * (jnp.maximum(wanted - 1, 0) - bigrams)
    )
    return lax.optimization_barrier(errors).reshape(-1, chains)
