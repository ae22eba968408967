"""A sentence of a treebank."""

from typing import NamedTuple

from metla_jax.trees.tree import Tree


class Token(NamedTuple):
    """What stands between two spaces, and the tree's words in it: French 'du' is 'de' and 'le'."""

    text: str
    words: tuple[str, ...]


class Sentence(NamedTuple):
    id: str
    line: int
    text: str
    tokens: tuple[Token, ...]
    parses: tuple[Tree, ...]  # Each without the sentence's final punctuation.
