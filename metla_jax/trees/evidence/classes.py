"""Word classes, from the contexts that words share in the triples."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from metla_jax.trees.evidence.triples import Triples

_MOST_WORDS = 1500  # The commonest. Their similarities are a square table.
_LEAST_SIMILARITY = 0.35


def word_classes(triples: Triples, tags: Mapping[str, str]) -> dict[str, str]:
    """For each lemma in a class, the class's commonest. A class has one part of speech."""
    import numpy as np
    from scipy import sparse
    from scipy.cluster import hierarchy
    from scipy.spatial.distance import squareform

    contexts: dict[str, Counter[tuple]] = defaultdict(Counter)
    for (head, function, value), count in triples.counts.items():
        contexts[value].update({("of", head, function): count, ("as", function): count})
        contexts[head].update({("with", function, value): count, ("has", function): count})
    words = sorted((word for word in contexts if word in tags), key=lambda word: -contexts[word].total())[
        :_MOST_WORDS
    ]
    if len(words) < 2:
        return {}
    columns: dict[tuple, int] = {}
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
