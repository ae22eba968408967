"""Estimates how far each line of a METLA-3 dictionary can be trusted."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from jaxtyping import Float
from rapidfuzz.distance import Indel
from scipy import sparse
from scipy.sparse.linalg import lsqr

from metla_jax.lexical.bitext import Bitext, Ids
from metla_jax.models.metla3.consensus import Answers
from metla_jax.rules.metla3.grammar import Grammar

_CHAINS_ASKED = 8  # For each sentence. They take turns.
_UNSEEN_DOUBT = 2.0  # For a line that no training sentence uses. It shrinks with each that does.
_INERTIA = 15  # Sentences that it takes to move a line halfway from an even share of the blame.
_DOUBT_SCALE = 0.5


def with_confidences(
    grammar: Grammar, bitext: Bitext, sentences: Sequence[Ids], answers: Answers | None
) -> Grammar:
    """Gives each line of the dictionary a confidence.

    `sentences` begins with the training sentences, and `answers` holds what the chains made of them all.

    A sentence's confidence is the product over its lines, so each line is given its part of two things: how
    far the chains depart from the grammar where it fires, and how far its training sentences are from their
    references. Chains agree on a word seen once, so a line must also earn trust by being seen.
    """
    entries = [(word, sense) for word, senses in grammar.dictionary.items() for sense in senses]
    columns = {entry: number for number, entry in enumerate(entries)}
    ids = {word: number for number, word in enumerate(bitext.target.vocabulary)}
    cells, disputed, missed = [], [], []
    for number, sentence in enumerate(sentences):
        words = bitext.source.spell(sentence)
        said = [ids[word] for word in grammar.translate(words)]
        if answers:
            chains = ((number + turn) % answers.phrases.shape[1] for turn in range(_CHAINS_ASKED))
            agreement = sum(0.5 ** Indel.distance(said, answers.output(number, chain)) for chain in chains)
            disputed.append(-math.log(agreement / _CHAINS_ASKED))
        if number < len(bitext):
            missed.append(np.log1p(Indel.distance(said, bitext.target.sentences[number])))
        used = zip(words, grammar.senses(words), strict=True)
        cells += [(number, columns[word, sense]) for word, sense in used if sense]

    uses = sparse.csr_array((np.ones(len(cells)), tuple(np.transpose(cells))), (len(sentences), len(entries)))
    trained = uses[: len(bitext)]
    doubts = _blame(trained, np.array(missed)) + (_blame(uses, np.array(disputed)) if answers else 0)
    doubts += _UNSEEN_DOUBT / (trained.sum(0) + 1)
    trust = np.maximum(np.exp(-_DOUBT_SCALE * doubts), 0.01).round(2).tolist()
    dictionary = {
        word: tuple(sense._replace(confidence=trust[columns[word, sense]]) for sense in senses)
        for word, senses in grammar.dictionary.items()
    }
    return replace(grammar, dictionary=dictionary)


def _blame(uses: sparse.csr_array, errors: Float[np.ndarray, "sentences"]) -> Float[np.ndarray, "lines"]:
    """Finds each line's part of the errors by ridge regression, so that none is blamed for another."""
    even = uses.T @ (errors / uses.sum(1)) / np.maximum(uses.sum(0), 1)
    return np.maximum(even + lsqr(uses, errors - uses @ even, damp=_INERTIA**0.5)[0], 0)
