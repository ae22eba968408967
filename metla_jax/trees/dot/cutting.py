"""Cuts two linked trees into fragments with the operations Root and Frontier, and writes them as text."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from metla_jax.text.tokens import fold
from metla_jax.trees.treebanks.brackets import tree_text
from metla_jax.trees.treebanks.tree import HEAD, Tree

Links = Mapping[Tree, Tree]

_LONGEST_UNCUT = 5  # A phrase of so few words is kept whole too, however many links it has.


def frontiers(root: Tree, links: Links, most: int) -> list[tuple[Tree, ...]]:
    """Lists, for each fragment under a root, the linked nodes that it leaves open.

    Their number is exponential in the links. So they are taken by size, while all of a size fit in `most`.
    """

    def below(node: Tree) -> tuple[Tree, ...]:
        return tuple(
            linked for child in node.children for linked in ((child,) if child in links else below(child))
        )

    found = level = [below(root)]
    while level:
        opened = (
            (*frontier[:at], *below(node), *frontier[at + 1 :])
            for frontier in level
            for at, node in enumerate(frontier)
        )
        level = list(dict.fromkeys(opened))
        if len(found) + len(level) > most:
            return [*found, *[()] * (() not in found and len(root.leaves) <= _LONGEST_UNCUT)]
        found = found + level
    return found


def linked_fragments(links: Links, most: int) -> Iterator[tuple[str, str]]:
    """Yields the source's text and the target's for about `most` fragments under each linked node."""
    for root in links:
        for frontier in frontiers(root, links, most):
            yield _texts(root, links[root], {node: (links[node], "@") for node in frontier})


def lemma_fragments(links: Links, lemmas: Links) -> Iterator[tuple[str, str]]:
    """Yields each smallest fragment with a pair of its words open to any lemma (extended transfer)."""
    for root in links:
        frontier = frontiers(root, links, 1)[0]
        ours, theirs = (
            _outside(top, slots)
            for top, slots in ((root, frontier), (links[root], tuple(map(links.__getitem__, frontier))))
        )
        for leaf in (leaf for leaf in ours if lemmas.get(leaf) in theirs):
            slots = {node: (links[node], "@") for node in frontier} | {leaf: (lemmas[leaf], "~")}
            yield _texts(root, links[root], {node: slots[node] for node in root.walk() if node in slots})


def monolingual_fragments(tree: Tree, most: int) -> Iterator[str]:
    """Yields the fragments of a tree in one language, where every node is open to Root and Frontier."""
    links = {node: node for node in tree.walk()}
    for root in links:
        for frontier in frontiers(root, links, most):
            yield tree_text(root, {node: f"@{at}" for at, node in enumerate(frontier, 1)}, HEAD)


def bare(tree: Tree, copies: dict[Tree, Tree]) -> Tree:
    """Copies a tree without its functions, features and lemmas. `copies` gets the copy of each node."""
    children = tuple(bare(child, copies) for child in tree.children)
    copies[tree] = replace(tree, function=HEAD, features={}, children=children, lemma=fold(tree.word))
    return copies[tree]


def _outside(top: Tree, slots: tuple[Tree, ...]) -> list[Tree]:
    inside = {leaf for slot in slots for leaf in slot.leaves}
    return [leaf for leaf in top.leaves if leaf not in inside]


def _texts(source: Tree, target: Tree, slots: Mapping[Tree, tuple[Tree, str]]) -> tuple[str, str]:
    signs = {node: f"{sign}{at}" for at, (node, (_, sign)) in enumerate(slots.items(), 1)}
    return tree_text(source, signs, HEAD), tree_text(
        target, {slots[node][0]: sign for node, sign in signs.items()}, HEAD
    )
