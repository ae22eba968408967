"""A bilingual dictionary primes the tree aligner, by saying how strongly it licenses each pair of words."""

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
    """Learns each pair's licences from its lemmas, with the word aligner of `metla train`."""
    # Translating needs no NumPy.
    from metla_jax.lexical.bitext import Bitext
    from metla_jax.lexical.links.hmm import align

    tokens = [(_tokens(source), _tokens(target)) for source, target in pairs]
    bitext = Bitext.of(
        [([token for token, _ in one], [token for token, _ in other]) for one, other in tokens]
    )
    licences: list[Licences] = []
    for (source, target), links in zip(tokens, align(bitext).likely_links(_LEAST_CHANCE), strict=True):
        likely = {(source[at][1], target[to][1]): chance for (at, to), chance in links.items()}
        licences.append({places: chance for places, chance in likely.items() if min(places) >= 0})
    return licences


def _tokens(tree: Tree) -> list[tuple[str, int]]:
    """Returns the tree's tokens, each with its word's place.

    A case is a token too, at place -1, or a preposition would be taken for the noun that has it.
    """
    tokens = []
    for at, leaf in enumerate(tree.leaves):
        case = leaf.features.get("Case", "Nom")
        tokens += [(leaf.lemma, at), *[(f"={case}", -1)] * (case != "Nom")]
    return tokens


def listed_licences(pairs: Sequence[tuple[Tree, Tree]], path: Path, notes: Notes) -> list[Licences]:
    """Reads licences from a word list of lemmas or forms. If it lacks most words, the rest are learned."""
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
                places: chance
                for places, chance in learned.items()
                if not any(places[0] == at or places[1] == to for at, to in given)
            },
            **given,
        }
        for given, learned in zip(licences, learned_licences(pairs), strict=True)
    ]
