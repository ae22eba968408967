"""Defines the one tree type, and its view as words that depend on each other."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

TOP = "TOP"  # Above every sentence, so that the two roots always correspond.
HEAD = ""  # The function of a phrase's head.
GOVERNED = "nsubj", "csubj", "obj", "iobj", "ccomp", "xcomp"  # The functions that a predicate calls for.
MOST_WORDS = 200

Features = Mapping[str, str]


@dataclass(eq=False)
class Tree:
    """Holds a phrase, a word, or in a rule a numbered slot."""

    label: str
    function: str = HEAD
    features: Features = field(default_factory=dict)
    children: tuple["Tree", ...] = ()
    word: str = ""
    lemma: str = ""
    slot: int = 0
    takes_lemma: bool = False  # Such a slot takes any form of a word, and gives it the slot's features.

    def walk(self) -> Iterator["Tree"]:
        """Yields the nodes from the top down, and from left to right."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.children)

    @property
    def leaves(self) -> list["Tree"]:
        return [node for node in self.walk() if not node.children]


@dataclass(eq=False)
class Word:
    """Holds a node of the functional structure. `spine` has the phrases it heads, from itself upwards."""

    spine: list[Tree]
    place: int
    parent: "Word | None" = None
    children: list["Word"] = field(default_factory=list)

    @property
    def form(self) -> str:
        return self.spine[0].word

    @property
    def lemma(self) -> str:
        return self.spine[0].lemma or TOP

    @property
    def tag(self) -> str:
        return tag_of(self.spine[0])

    @property
    def features(self) -> Features:
        return self.spine[0].features

    @property
    def function(self) -> str:
        return self.spine[-1].function

    @cached_property
    def upwards(self) -> list["Word"]:
        """Lists the word and all that it dominates, each after its dependents."""
        found = [self]
        for word in found:
            found += word.children
        return found[::-1]

    @cached_property
    def words(self) -> list["Word"]:
        """Lists the words that this one dominates, in the sentence's order."""
        return sorted(self.upwards[:-1], key=lambda word: word.place)


def tag_of(node: Tree) -> str:
    """Returns the part of speech, without the case that its label may add."""
    return node.label.partition(".")[0] or node.label


def plain_function(function: str) -> str:
    """Returns a function without its subtype: nsubj for nsubj:pass."""
    return function.partition(":")[0]


def words_of(tree: Tree) -> Word:
    """Turns a tree into dependent words, and returns that for TOP, on which the sentence's root depends."""
    heads = {leaf: Word([leaf], place) for place, leaf in enumerate(tree.leaves)}
    for node in reversed([phrase for phrase in tree.walk() if phrase.children]):
        head = next((heads[part] for part in node.children if part.function == HEAD), None) or Word([], -1)
        for child in (heads[part] for part in node.children if part.function != HEAD):
            child.parent = head
            head.children.append(child)
        head.spine.append(node)
        head.children.sort(key=lambda word: word.place)
        heads[node] = head
    return heads[tree]
