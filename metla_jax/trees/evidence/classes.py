"""Words fall into classes by the contexts that they share in the triples."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping

from metla_jax.trees.evidence.triples import Triples


def word_classes(triples: Triples, tags: Mapping[str, str]) -> dict[str, str]:
    """Maps each lemma that is in a class to the class's commonest. A class has one part of speech."""
    from metla_jax.lexical.classes.by_contexts import cluster_by_contexts  # Translating needs no SciPy.

    contexts: dict[str, Counter[Hashable]] = defaultdict(Counter)
    for (head, function, value), count in triples.counts.items():
        contexts[value].update({("of", head, function): count, ("as", function): count})
        contexts[head].update({("with", function, value): count, ("has", function): count})
    return cluster_by_contexts(contexts, tags)
