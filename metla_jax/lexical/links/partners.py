"""This aligner gives each piece one partner at most, so that both texts are described most briefly."""

import math

import numpy as np
import scipy  # Its parts are slow to import, and load only when they are used.
from jaxtyping import Float


def naming_costs(words: int, most: int) -> Float[np.ndarray, "counts"]:
    """Returns the nats that it takes to say that one thing occurs 0 to `most` times among so many words."""
    counts = np.arange(most + 1)
    return np.where(counts > 0, counts * math.log(words) - scipy.special.gammaln(np.maximum(counts, 1)), 0)


def cost_with_partners(
    source: Float[np.ndarray, "source_pieces sentences"],
    target: Float[np.ndarray, "target_pieces sentences"],
    naming: Float[np.ndarray, "counts"],
) -> float:
    """Returns the cost of both texts under the best choice of partners, which are named once where they meet.

    `source` and `target` count each piece in each sentence, and `naming` comes from `naming_costs`.
    """
    one, other = source.sum(1).astype(int)[:, None], target.sum(1).astype(int)
    together = (one + other - scipy.spatial.distance.cdist(source, target, "cityblock").astype(int)) // 2
    saving = (
        naming[one] + naming[other] - naming[together] - naming[one - together] - naming[other - together]
    )
    saving = np.maximum(saving, 0)
    partners = scipy.optimize.linear_sum_assignment(saving, maximize=True)
    return naming[one].sum() + naming[other].sum() - saving[partners].sum()
