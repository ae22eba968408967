"""Gives heads and functions, as in Universal Dependencies, to bracketed trees that do not state them."""

import re
from collections.abc import Sequence

from metla_jax.text.tokens import is_mark
from metla_jax.trees.treebanks.tree import HEAD, Tree

_PENN_SIGNS = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
_PENN_LABEL = re.compile(r"([^-=]+)((?:[-=][A-Z\d]+)+)")
_KINDS = {
    "verb": "V.*|MD|AUX",
    "clause": "S|SBAR|SQ|SINV|SBARQ|IP|CP|REL",
    "noun": "N(?!UM|EG).*|PRO.*|PRP|DP|WHNP|WP",
    "adjective": "A|AP|ADJ.*|JJ.*",
    "adverb": "ADV.*|RB.*|WRB",
    "determiner": r"D|DET|DT|ART|PRP\$|WDT",
    "adposition": "P|PREP|ADP|IN|TO|POS",
    "adjunct": "PP",
    "number": "NUM|CD|QP",
    "conjunction": "CC|CCONJ|CONJ",
}
# For each kind of phrase, the kinds that its head is likeliest to be.
_HEADS = {
    "clause": ("verb", "clause", "adjective", "noun"),
    "adjunct": ("noun", "clause", "adjunct"),
    "verb": ("verb", "adjective"),
}
_IN_A_NOUN_PHRASE = {
    "noun": "nmod",
    "adjunct": "nmod",
    "clause": "acl",
    "verb": "acl",
    "adjective": "amod",
    "adposition": "case",
}
_IN_A_CLAUSE = {
    "noun": "obj",
    "adjunct": "obl",
    "clause": "ccomp",
    "verb": "aux",
    "adjective": "xcomp",
    "adposition": "mark",
}
_ANYWHERE = {"adverb": "advmod", "determiner": "det", "number": "nummod", "conjunction": "cc"}


def with_heads(tree: Tree) -> Tree | None:
    """Marks heads in place, and drops the Penn Treebank's traces and indices. Only traces give None."""
    if not tree.children:
        if tree.word in _PENN_SIGNS:
            tree.word = tree.lemma = _PENN_SIGNS[tree.word]
        return None if tree.label == "-NONE-" else tree
    if found := _PENN_LABEL.fullmatch(tree.label):
        tree.label, tree.function = found[1], tree.function or "nsubj" * ("SBJ" in found[2])
    tree.children = tuple(filter(None, map(with_heads, tree.children)))
    if not tree.children:
        return None
    head, kind = _head(tree), _kind(tree)
    at_head = tree.children.index(head)
    for at, child in enumerate(tree.children):
        is_subject = (
            kind == "clause"
            and _kind(child) == "noun"
            and not any(c.function == "nsubj" for c in tree.children)
        )
        if child is head:
            child.function = HEAD
        elif child.function in (HEAD, "head"):
            child.function = "nsubj" if is_subject else _function(child, kind, at > at_head)
    return tree


def _kind(tree: Tree) -> str:
    label = tree.label.partition(".")[0].rstrip("'").upper()
    return next((kind for kind, labels in _KINDS.items() if re.fullmatch(labels, label)), "")


def _head(tree: Tree) -> Tree:
    if marked := [child for child in tree.children if child.function == "head"]:
        return marked[0]
    free: Sequence[Tree] = [
        c for c in tree.children if c.function == HEAD and not is_mark(c.word or "x")
    ] or tree.children
    for kind in _HEADS.get(_kind(tree), (_kind(tree),)):
        if alike := [child for child in free if _kind(child) == kind]:
            # A verb phrase wins over the auxiliary beside it, and the last of several nouns over the first.
            return next((child for child in alike if child.children), alike[-1 if kind == "noun" else 0])
    return free[-1]


def _function(child: Tree, within: str, is_after_head: bool) -> str:
    if child.word and is_mark(child.word):
        return "punct"
    table = _IN_A_CLAUSE if within in ("clause", "verb") else _IN_A_NOUN_PHRASE
    is_complement = within == "verb" and _kind(child) == "verb" and is_after_head
    return "xcomp" if is_complement else (table | _ANYWHERE).get(_kind(child), "dep")
