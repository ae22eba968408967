"""Builds dependency trees from a brief notation."""

from metla_jax.trees.treebanks.reading import treebank_of
from metla_jax.trees.treebanks.tree import words_of


def conllu(*sentences):
    """Writes CoNLL-U. Each word is form/TAG/head/function, and then perhaps its lemma and its features."""
    lines = []
    for sentence in sentences:
        for number, word in enumerate(sentence.split(), start=1):
            form, tag, head, function, lemma, features = [*word.split("/"), "_", "_"][:6]
            lines.append("\t".join([str(number), form, lemma, tag, "_", features, head, function, "_", "_"]))
        lines.append("")
    return "\n".join(lines) + "\n"


def parsed(sentence):
    return treebank_of(conllu(sentence).split("\n"), "tree").sentences[0]


def top(sentence):
    return words_of(parsed(sentence).parses[0])
