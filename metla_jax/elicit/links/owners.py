"""Links between words are narrowed to the one source word, if any, that owns each target word."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from metla_jax.elicit.answers import Links, Words
from metla_jax.elicit.questions.source_grammar import CONTENT, Node
from metla_jax.text.pieces import is_unspaced
from metla_jax.text.tokens import fold

Linked = tuple[Node, Words, Links]


@dataclass(eq=False)
class Aligned:
    """This holds a question's parse and its translation, with the owner of each target word."""

    tree: Node
    words: Words
    owners: tuple[Node | None, ...]  # Of each word. One without an owner is a particle.

    @cached_property
    def places(self) -> dict[Node, list[int]]:
        """Maps each source word and phrase to the places of the target words that belong to it."""
        places: dict[Node, list[int]] = {node: [] for node in self.tree.nodes}
        for at, owner in enumerate(self.owners):
            if owner:
                places[owner].append(at)
        for node in reversed(self.tree.nodes):
            places[node] = places[node] or sorted(at for child in node.children for at in places[child])
        return places

    def form(self, leaf: Node) -> str:
        """Returns a source word's translation: once, even if it is said twice."""
        return " ".join(self.words[at] for at in next(iter(runs(self.places[leaf])), ()))

    @property
    def is_complete(self) -> bool:
        """Tells whether every content word has a translation, as only 'is' may be silent.

        If one has none, its links were left out.
        """
        spoken = (
            leaf for leaf in self.tree.leaves if ("form", "copula") not in leaf.production.pattern.features
        )
        return all(self.places[leaf] for leaf in spoken if leaf.category in CONTENT)


def align(sentences: Iterable[Linked]) -> list[Aligned]:
    """Finds the owner of each target word.

    A word that is linked beside those of several others, like a plural word, is set free as a particle.
    """
    first = [_with_owners(*sentence) for sentence in sentences]
    lemmas: dict[str, set[str]] = defaultdict(set)
    for aligned in first:
        for word, owner in zip(aligned.words, aligned.owners, strict=True):
            lemmas[fold(word)].add(owner.lemma if owner else "")
    # A word's own translation stays whole, though Turkish 'kız kardeş', sister, begins with 'kız', girl.
    basic = {
        (aligned.tree.lemma, fold(word)) for aligned in first if aligned.tree.lemma for word in aligned.words
    }
    return [_with_particles_freed(aligned, lemmas, basic) for aligned in first]


def runs(places: Sequence[int]) -> list[list[int]]:
    """Cuts ascending places into runs of neighbours."""
    found: list[list[int]] = []
    for at in places:
        if not found or found[-1][-1] != at - 1:
            found.append([])
        found[-1].append(at)
    return found


def _with_owners(tree: Node, words: Words, links: Links) -> Aligned:
    leaves = {place: leaf for leaf in tree.leaves for place in leaf.places}
    rank = {leaf: (*CONTENT, leaf.category).index(leaf.category) for leaf in tree.leaves}
    said: list[str] = []
    owners: list[Node | None] = []
    for to, word in enumerate(words):
        owner = min(
            (leaves[at] for at, linked in links if linked == to and at in leaves),
            key=rank.__getitem__,
            default=None,
        )
        if said and owner is owners[-1] and is_unspaced(said[-1][-1]) and is_unspaced(word):
            said[-1] += word
        else:
            said.append(word)
            owners.append(owner)
    return Aligned(tree, tuple(said), tuple(owners))


def _with_particles_freed(
    aligned: Aligned, lemmas: Mapping[str, set[str]], basic: set[tuple[str, str]]
) -> Aligned:
    owners, words = list(aligned.owners), list(map(fold, aligned.words))
    for leaf in aligned.tree.leaves:
        if len(places := aligned.places[leaf]) > 1:
            main = min(places, key=lambda at: (len(lemmas[words[at]]), -len(words[at])))
            specific = {word for word in words if len(lemmas[word]) == 1 or (leaf.lemma, word) in basic}
            kept = runs([at for at in places if words[at] == words[main] or words[at] in specific])
            said = next([words[at] for at in run] for run in kept if main in run)
            for at in set(places).difference(*(run for run in kept if [words[at] for at in run] == said)):
                owners[at] = None
    return aligned if tuple(owners) == aligned.owners else Aligned(aligned.tree, aligned.words, tuple(owners))
