"""Words are clustered here by the contexts that they share, such as the verbs whose objects they are."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping

import numpy as np
from scipy import sparse
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

_MOST_WORDS = 1500  # The commonest. Their similarities are a square table.
_LEAST_SIMILARITY = 0.35


def cluster_by_contexts(contexts: Mapping[str, Counter[Hashable]], tags: Mapping[str, str]) -> dict[str, str]:
    """Maps each word that shares a class to the class's commonest word, by average linkage of cosines.

    The words of a class have one tag, and a word without a tag is in no class.
    """
    tagged = (word for word in contexts if word in tags)
    words = sorted(tagged, key=lambda word: -contexts[word].total())[:_MOST_WORDS]
    if len(words) < 2:
        return {}
    columns: dict[Hashable, int] = {}
    cells = [
        (row, columns.setdefault(key, len(columns)), n)
        for row, word in enumerate(words)
        for key, n in contexts[word].items()
    ]
    rows, keys, counts = map(np.array, zip(*cells, strict=True))
    # A context says less, the more words have it.
    weights = np.log1p(counts) * np.log1p(len(words) / np.bincount(keys)[keys])
    vectors = sparse.csr_array(
        (weights / np.sqrt(np.bincount(rows, weights**2))[rows].clip(1e-12), (rows, keys))
    )
    kinds = np.unique([tags[word] for word in words], return_inverse=True)[1]
    distances = np.where(kinds == kinds[:, None], 1 - (vectors @ vectors.T).toarray(), 100).clip(0)
    tree = hierarchy.linkage(squareform(distances, checks=False), "average")
    groups: dict[int, list[str]] = defaultdict(list)
    for word, group in zip(words, hierarchy.fcluster(tree, 1 - _LEAST_SIMILARITY, "distance"), strict=True):
        groups[group].append(word)
    return {word: group[0] for group in groups.values() if group[1:] for word in group}
