"""Reads and writes trees as text: (S (NP:nsubj (N[Number=Sing] John)) (VP (V[lemma=swim] swims))).

A label may have a function after a colon, and features in square brackets. A backslash escapes a sign.
"""

import functools
import re
from collections.abc import Iterator, Mapping

from metla_jax.errors import InputError
from metla_jax.text.tokens import fold
from metla_jax.trees.treebanks.tree import Features, Tree

_DEEPEST = 450
_TOKEN = re.compile(r"\((?:\\.|[^\s()\\])*|\)|(?:\\.|[^\s()])+")
_LABEL = re.compile(r"((?:\\.|[^\\])(?:\\.|[^:\[\\])*)(?::((?:\\.|[^\[\\])+))?(?:\[(.*)\])?")
_FEATURE = re.compile(r"((?:\\.|[^=|\\])+)=((?:\\.|[^|\\])+)(?:\||$)")
_SLOT = re.compile(r"([@~])([1-9]\d{0,2})")
_SIGNS = re.compile(r"[\s()\[\]=|\\#]|^[@~*ε]|(?<=-)>")


def escaped(text: str) -> str:
    """Puts a backslash before each sign that would be read as part of the notation."""
    return text if text.isalpha() and text[0] != "ε" else _SIGNS.sub(r"\\\g<0>", text)


def unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text) if "\\" in text else text


def read_trees(text: str, has_slots: bool = False) -> Iterator[Tree]:
    """Yields the trees in the text. Raises `InputError` without a place, for the caller to add."""
    waiting: list[tuple[Tree, list[Tree]]] = []
    for token in _TOKEN.findall(text):
        if token[0] == "(":
            if len(waiting) == _DEEPEST:
                raise InputError(f"the brackets are nested over {_DEEPEST} deep", "Split the sentence.")
            label, function, features, lemma = _read_label(token[1:])
            waiting.append((Tree(label, function, features, lemma=lemma), []))
        elif not waiting:
            raise InputError(f"'{token}' stands outside the brackets", "Count the brackets before it.")
        elif token == ")":
            node, children = waiting.pop()
            node.children = tuple(children)
            if not (children or node.word or node.slot):
                raise InputError(
                    f"the brackets of '{node.label}' hold no word", "Write a label and a word: (N dog)."
                )
            if waiting:
                waiting[-1][1].append(node)
            else:
                yield node
        else:
            _add_word(*waiting[-1], token, has_slots)
    if waiting:
        raise InputError(f"the bracket of '{waiting[-1][0].label}' is not closed", "Count the brackets.")


def _add_word(node: Tree, children: list[Tree], token: str, has_slots: bool) -> None:
    if not (node.label or children):  # A space stood before the label.
        node.label, node.function, node.features, node.lemma = _read_label(token)
    elif node.word or node.slot or children:
        raise InputError(
            f"'{token}' has no label of its own", "Put each word in brackets with its label: (N dog)."
        )
    elif has_slots and (slot := _SLOT.fullmatch(token)):
        node.slot, node.takes_lemma = int(slot[2]), slot[1] == "~"
    else:
        node.word = unescaped(token)
        node.lemma = node.lemma or fold(node.word)


@functools.lru_cache(1 << 14)
def _read_label(text: str) -> tuple[str, str, Features, str]:
    if not text:
        return "", "", {}, ""
    if not (found := _LABEL.fullmatch(text)) or _FEATURE.sub("", found[3] or ""):
        raise InputError(
            f"'{text}' is not a label", "Write it without spaces: NP:nsubj[Number=Sing|Case=Nom]."
        )
    features = {unescaped(name): unescaped(value) for name, value in _FEATURE.findall(found[3] or "")}
    lemma = features.pop("lemma", "")
    return unescaped(found[1]), unescaped(found[2] or ""), features, lemma


def label_text(node: Tree, function: str | None = None) -> str:
    """Writes a node's label with its function, or else with `function`, and with its features."""
    function = node.function if function is None else function
    lemma = {"lemma": node.lemma} if node.word and node.lemma != fold(node.word) else {}
    features = "|".join(
        f"{escaped(name)}={escaped(value)}" for name, value in {**lemma, **node.features}.items()
    )
    label = escaped(node.label)
    return (
        label[:1]
        + label[1:].replace(":", "\\:")
        + f":{escaped(function)}" * bool(function)
        + f"[{features}]" * bool(features)
    )


def tree_text(node: Tree, slots: Mapping[Tree, str] | None = None, function: str | None = None) -> str:
    """Writes a tree. `slots` has the nodes to leave open, and their signs. `function` is the root's."""
    if slots and node in slots:
        features = {} if slots[node][0] == "@" else node.features
        return f"({label_text(Tree(node.label, node.function, features), function)} {slots[node]})"
    content = (
        [f"{'@~'[node.takes_lemma]}{node.slot}"] if node.slot else [escaped(node.word)] * bool(node.word)
    )
    parts = label_text(node, function), *content, *(tree_text(child, slots) for child in node.children)
    return f"({' '.join(parts)})"
