"""How far each line of a dictionary can be trusted."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from rapidfuzz.distance import Indel

from metla_jax.models.bitext import Bitext, Ids
from metla_jax.models.metla3.consensus import Answers
from metla_jax.rules.metla3.grammar import Grammar, Sense

_CHAINS_ASKED = 8  # For each sentence. They take turns.
_UNSEEN_ERROR = 1.5  # Edits for each word, in one imagined sentence where the line goes wrong.


def with_confidences(grammar: Grammar, bitext: Bitext, sentences: Sequence[Ids], answers: Answers) -> Grammar:
    """`sentences` begins with the training sentences, and `answers` holds what the chains made of them all.

    A sentence's confidence is the product over its lines, so each line is given its part of two things: how
    closely the chains agree with the grammar where it fires, and how close its training sentences come to
    their references. Chains agree on a word seen once, so a line must also earn trust by being seen.
    """
    ids = {word: number for number, word in enumerate(bitext.target.vocabulary)}
    agreement: dict[tuple[str, Sense], list[float]] = defaultdict(list)
    accuracy: dict[tuple[str, Sense], list[float]] = defaultdict(list)
    chains = answers.phrases.shape[1]
    for number, sentence in enumerate(sentences):
        outputs = [answers.output(number, (number + n) % chains) for n in range(min(chains, _CHAINS_ASKED))]
        words = bitext.source.spell(sentence)
        said = [ids[word] for word in grammar.translate(words)]
        disputed = sum(Indel.distance(said, output) for output in outputs) / len(outputs) / len(words)
        missed = (
            Indel.distance(said, bitext.target.sentences[number]) / len(words)
            if number < len(bitext)
            else None
        )
        for word, sense in zip(words, grammar.senses(words), strict=True):
            if sense:
                agreement[word, sense].append(disputed)
                accuracy[word, sense] += [] if missed is None else [missed]

    def trust(entry: tuple[str, Sense]) -> float:
        disputed, missed = np.mean(agreement.get(entry, [1.0])), accuracy.get(entry, [])
        doubt = disputed + (sum(missed) + _UNSEEN_ERROR) / (len(missed) + 1)
        return max(0.01, round(float(np.exp(-0.5 * doubt)), 2))

    dictionary = {
        word: tuple(sense._replace(confidence=trust((word, sense))) for sense in senses)
        for word, senses in grammar.dictionary.items()
    }
    return replace(grammar, dictionary=dictionary)
