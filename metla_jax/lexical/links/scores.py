"""Every aligner of a whole corpus gives a table of word scores, which these functions read."""

from typing import TypeAlias

import numpy as np
from jaxtyping import Float, Int, Int32
from scipy import sparse

# A row for each source word and a column for each target word, by their ids. The higher the score, the
# likelier the two translate each other. Words that never meet have 0.
WordScores: TypeAlias = sparse.csr_array


def best_matches(scores: WordScores) -> Int32[np.ndarray, "words"]:
    """Returns the id of each source word's best target word."""
    return np.asarray(scores.argmax(axis=1), np.int32).ravel()


def scores_of(
    scores: WordScores, source: Int[np.ndarray, "..."], target: Int[np.ndarray, "..."]
) -> Float[np.ndarray, "..."]:
    """Looks up pairs of words, whose ids are broadcast against each other."""
    source, target = np.broadcast_arrays(source, target)
    found = scores[source.flatten(), target.flatten()] if source.size else np.zeros(0)
    return found.reshape(source.shape)
