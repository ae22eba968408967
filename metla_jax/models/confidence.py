"""Estimates how far a word can be trusted, in the models that have one figure for each word."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from metla_jax.lexical.bitext import JOINER, Bitext
from metla_jax.rules.interpreter import Interpreter
from metla_jax.search.driver import Outcome
from metla_jax.search.landscape import Genome

_VOTERS = 8


def word_confidences(
    bitext: Bitext, outcome: Outcome, to_grammar: Callable[[Genome, int], Interpreter]
) -> dict[str, float]:
    """Returns each word's part in the chance that chains across the population get its sentences right."""
    genomes = outcome.ranked(np.linspace(0, len(outcome.energies) - 1, _VOTERS).astype(int))
    voters = [to_grammar(genomes, chain) for chain in range(_VOTERS)]
    right: Counter[str] = Counter()
    seen: Counter[str] = Counter()
    for source, target in zip(bitext.source.spelt, bitext.target.spelt, strict=True):
        wanted = JOINER.join(target)
        right.update(
            dict.fromkeys(source, sum(JOINER.join(voter.translate(source)) == wanted for voter in voters))
        )
        seen.update(dict.fromkeys(source, _VOTERS))
    length = np.mean([len(source) for source in bitext.source.sentences])
    return {word: round(((right[word] + 1) / (seen[word] + _VOTERS)) ** (1 / length), 2) for word in seen}
