"""The bilingual dictionary that primes the aligner: how strongly it licenses each pair of words."""

from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path

from metla_jax.corpus.tables.table import Notes
from metla_jax.corpus.word_lists import read_word_list
from metla_jax.errors import InputError
from metla_jax.text.tokens import fold
from metla_jax.trees.treebanks.tree import Tree

Licences = Mapping[tuple[int, int], float]  # By the places of a source word and a target word.

_LEAST_CHANCE = 0.15


def learned_licences(pairs: Sequence[tuple[Tree, Tree]]) -> list[Licences]:
    """From the word aligner of `metla train`, on the lemmas."""
    import numpy as np

    from metla_jax.lexical.bitext import Bitext
    from metla_jax.lexical.links.hmm import align

    tokens = [(_tokens(source), _tokens(target)) for source, target in pairs]
    tables = align(
        Bitext.of([([token for token, _ in one], [token for token, _ in other]) for one, other in tokens])
    ).links
    licences: list[Licences] = []
    for (source, target), table in zip(tokens, tables, strict=True):
        likely = {
            (source[at][1], target[to][1]): float(table[at, to])
            for at, to in np.argwhere(table >= _LEAST_CHANCE)
        }
        licences.append({places: chance for places, chance in likely.items() if min(places) >= 0})
    return licences


def _tokens(tree: Tree) -> list[tuple[str, int]]:
    """With their places. A case is a token too, or a preposition would be taken for the noun that has it."""
    tokens = []
    for at, leaf in enumerate(tree.leaves):
        case = leaf.features.get("Case", "Nom")
        tokens += [(leaf.lemma, at), *[(f"={case}", -1)] * (case != "Nom")]
    return tokens


def listed_licences(pairs: Sequence[tuple[Tree, Tree]], path: Path, notes: Notes) -> list[Licences]:
    """From a word list of lemmas or forms. One that lacks most words is completed by learning."""
    entries = {(fold(row.cell(0)), fold(row.cell(1))) for row in read_word_list(notes)}
    sides = [{leaf.lemma for pair in pairs for leaf in pair[side].leaves} for side in (0, 1)]
    forms = {entry for entry in entries if entry[0] not in sides[0] or entry[1] not in sides[1]}
    licences: list[Licences] = [
        {
            (at, to): 1.0
            for (at, one), (to, other) in product(enumerate(source.leaves), enumerate(target.leaves))
            if (one.lemma, other.lemma) in entries or (fold(one.word), fold(other.word)) in forms
        }
        for source, target in pairs
    ]
    if not any(licences):
        remedy = "Write a source word, a tab and a target word on each line."
        raise InputError("no entry of this dictionary fits a pair of trees", remedy, file=path)
    listed = {word for word, _ in entries}
    covered = [leaf.lemma in listed or leaf.word in listed for source, _ in pairs for leaf in source.leaves]
    if 2 * sum(covered) >= len(covered):
        return licences
    notes.add("it lacks most of the treebank's words, so the others are learned")
    return [
        {
            **{
                own: chance
                for own, chance in learned.items()
                if not any(own[0] == at or own[1] == to for at, to in given)
            },
            **given,
        }
        for given, learned in zip(licences, learned_licences(pairs), strict=True)
    ]
