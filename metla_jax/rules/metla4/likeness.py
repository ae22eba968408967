"""Many translations of one sentence are compared here at once, by the letter n-grams that chrF counts."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Float

ORDERS = 6
RECALL_WEIGHT = 4
_BASE = np.uint64(0x9E3779B97F4A7C15)


def shared_grams(
    texts: Sequence[str], others: Sequence[str]
) -> tuple[
    Float[np.ndarray, "orders texts others"],
    Float[np.ndarray, "orders texts"],
    Float[np.ndarray, "orders others"],
]:
    """Counts the n-grams that each text shares with each other one, and those that each has."""
    everything = [*texts, *others]
    lengths = np.array(list(map(len, everything)))
    codes = np.frombuffer("".join(everything).encode("utf-32-le", "surrogatepass"), np.uint32).astype(
        np.uint64
    )
    owners = np.repeat(np.arange(len(everything)), lengths)
    room = np.cumsum(lengths)[owners] - np.arange(len(codes))
    shared, hashes = np.zeros((ORDERS, len(texts), len(others))), np.zeros_like(codes)
    for order in range(ORDERS):
        hashes = (hashes + np.roll(codes, -order)) * _BASE
        fits = room > order
        kinds, grams = np.unique(hashes[fits], return_inverse=True)
        counts = np.bincount(owners[fits] * len(kinds) + grams, minlength=len(everything) * len(kinds))
        counts = counts.reshape(len(everything), len(kinds))
        for copy in range(counts.max(initial=0)):
            counts = counts[:, (counts[len(texts) :] > copy).any(0)]
            has = (counts > copy).astype(np.float32)
            shared[order] += has[: len(texts)] @ has[len(texts) :].T
    sizes = np.maximum(lengths - np.arange(ORDERS)[:, None], 0).astype(float)
    return shared, sizes[:, : len(texts)], sizes[:, len(texts) :]


def likeness(texts: Sequence[str], references: Sequence[str]) -> Float[np.ndarray, "texts references"]:
    """Returns the chrF of each text against each reference, from 0 to 1."""
    shared, said, wanted = shared_grams(texts, references)
    is_counted = (said[:, :, None] > 0) & (wanted[:, None] > 0)
    orders = np.maximum(is_counted.sum(0), 1)
    precision = (shared / np.maximum(said, 1)[:, :, None]).sum(0) / orders
    recall = (shared / np.maximum(wanted, 1)[:, None]).sum(0) / orders
    return (1 + RECALL_WEIGHT) * precision * recall / np.maximum(RECALL_WEIGHT * precision + recall, 1e-9)
