"""Lists what a transfer rule can ask about. Learning and translating see the same facts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from metla_jax.lexical.decisions.lists import Facts
from metla_jax.text.tokens import fold
from metla_jax.trees.evidence.triples import marker_of
from metla_jax.trees.treebanks.tree import GOVERNED, Word, plain_function

ITSELF = "head"  # Among the parts of a phrase, and as what a feature agrees with.
SUBJECT = "subject"
AS = "as-"  # Begins the value of a feature that agrees: as-head, as-subject.
NOTHING = "ε"


@dataclass(eq=False)
class Node:
    """Holds a word of the target's functional structure."""

    lemma: str
    tag: str
    function: str
    source: Word | None = None  # An inserted word has none.
    parent: "Node | None" = None
    children: list["Node"] = field(default_factory=list)
    features: dict[str, str] = field(default_factory=dict)
    form: str = ""
    is_copied: bool = False

    @property
    def upwards(self) -> list["Node"]:
        """Lists the node and all that it dominates, each after its dependents."""
        found = [self]
        for node in found:
            found += node.children
        return found[::-1]

    @property
    def place(self) -> float:
        """Returns the place of the first source word under the node."""
        return min((node.source.place for node in self.upwards if node.source), default=float("inf"))

    def agreeing(self, kind: str) -> "Node | None":
        """Returns the node's subject, or else its head. An argument does not agree with its head."""
        subjects = (child for child in self.children if plain_function(child.function) == "nsubj")
        if kind == SUBJECT:
            return next(subjects, None)
        return None if plain_function(self.function) in GOVERNED else self.parent


def source_facts(word: Word, classes: Mapping[str, str]) -> Facts:
    """Returns what the rules for words, operands and fillers can ask about a source word."""
    head = word.parent or word
    return {
        "word": word.lemma,
        "form": fold(word.form),
        "class": classes.get(word.lemma, ()),
        "tag": word.tag,
        "function": word.function,
        "marker": marker_of(word),
        "with": tuple(dict.fromkeys(child.lemma for child in word.children)),
        "person": "".join(word.features.get(name, "") for name in ("Person", "Number")),
        "head": head.lemma,
        "head-class": classes.get(head.lemma, ()),
        "head-tag": head.tag,
    }


def feature_facts(node: Node, name: str) -> Facts:
    """Returns what a rule can ask when it gives a target word the feature `name`."""
    source = node.source
    # A name of several words has its marker on the first, and may need its ending on another.
    marked = (
        source.parent if source and source.parent and plain_function(source.function) == "flat" else source
    )
    return {
        "feature": name,
        "lemma": node.lemma,
        "tag": node.tag,
        "function": node.function,
        "head": node.parent.lemma if node.parent else "",
        "parts": "+".join(
            sorted({child.function for child in node.children if child.function in ("flat", "case")})
        ),
        "source-value": source.features.get(name, "") if source else (),
        "source-form": fold(source.form) if source else (),
        "source-function": source.function if source else (),
        "marker": marker_of(marked) if marked else (),
    }


def order_facts(head: Node, one: Node, other: Node) -> Facts:
    """Returns what a rule can ask when it orders two parts of the phrase of `head`."""
    return {
        "tag": head.tag,
        "one": _part(head, one),
        "other": _part(head, other),
        "one-word": one.lemma,
        "other-word": other.lemma,
        "one-source": _origin(head, one),
        "other-source": _origin(head, other),
    }


def in_order(head: Node, dependents: Iterable[Node]) -> list[Node]:
    """Sorts the head and its dependents by their names, and those of one name as in the source."""
    return sorted([head, *dependents], key=lambda part: (_part(head, part), part.place))


def _origin(head: Node, node: Node) -> str:
    """Names a part by its source's function and marker."""
    if node is head or not node.source:
        return ITSELF if node is head else node.lemma
    return "/".join(filter(None, [plain_function(node.source.function), marker_of(node.source)]))


def _part(head: Node, node: Node) -> str:
    case = f".{node.features['Case']}" if "Case" in node.features else ""
    return ITSELF if node is head else node.function + case
