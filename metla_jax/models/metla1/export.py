"""Turns one chain's arrays into a METLA-1 grammar."""

import numpy as np

from metla_jax.lexical.bitext import Bitext
from metla_jax.models.metla1.genome import INHERIT, Genome
from metla_jax.rules.metla1.grammar import MAIN, Grammar, Rule


def to_grammar(genomes: Genome, chain: int, depth: int, bitext: Bitext) -> Grammar:
    """Returns the grammar of one chain's genome, unused parts included."""
    markers, entries, children, ranks, dictionary = (np.asarray(array)[..., chain] for array in genomes)
    words = bitext.source.vocabulary
    titles = [MAIN, *(f"d{number}" for number in range(1, len(entries)))]
    rules = {
        f"R{rule}": Rule(
            parts=tuple(f"R{child}" for child in children[:, rule]),
            markers=tuple(frozenset(bitext.source.spell(np.flatnonzero(cut >> rule & 1))) for cut in markers),
            order=tuple(np.argsort(ranks[:, rule]).tolist()),
            dictionary=titles[dictionary[rule]],
        )
        for rule in range(len(dictionary))
    }
    dictionaries = {
        title: {words[word]: bitext.target.phrase(row[word]) for word in np.flatnonzero(row != INHERIT)}
        for title, row in zip(titles, entries, strict=True)
    }
    return Grammar(rules, dictionaries, depth)
