"""These functions say what one minimal pair shows, or one sentence in a test of order."""

from collections import Counter
from enum import Enum

from rapidfuzz.distance import Indel

from metla_jax.elicit.links.owners import Aligned
from metla_jax.elicit.questions.diagnostics import Focus, Test
from metla_jax.elicit.questions.source_grammar import CONTENT, Node
from metla_jax.text.tokens import fold

_LEAST_LIKENESS = 0.5  # Of two forms of one word.
_PHRASES = "ARG", "NP"


class Way(Enum):
    """Two translations differ in one of these ways. The clearest sign comes first."""

    FORM = "form"
    WORD = "word"
    ORDER = "order"
    OTHER_WORD = "other word"  # Either a synonym, or a form like 'went'.
    SAME = "same"


def difference(test: Test, one: Aligned, other: Aligned) -> Way:
    """Finds the clearest way in which two translations differ, within the test's scope."""
    if fold(" ".join(one.words)) == fold(" ".join(other.words)):  # Whatever their links say.
        return Way.SAME
    ways = {_of_focus(focus, one, other) for focus in test.look_at}
    if test.scope != "word" and _particles(test, one) != _particles(test, other):
        ways.add(Way.WORD)
    if test.scope == "sentence" and not _is_in_one_order(one, other):
        ways.add(Way.ORDER)
    return next(way for way in Way if way in ways)


def order(test: Test, aligned: Aligned) -> str | None:
    """Returns the test's letters in the order of their words, or None if one has no translation."""
    places = [
        [at for leaf in focus.leaves(aligned.tree) for at in aligned.places[leaf]] for focus in test.look_at
    ]
    if not all(places):
        return None
    return "".join(letter for _, letter in sorted(zip(map(min, places), test.letters, strict=True)))


def _of_focus(focus: Focus, *pair: Aligned) -> Way:
    one, other = (
        [w for leaf in focus.leaves(aligned.tree) for w in fold(aligned.form(leaf)).split()]
        for aligned in pair
    )
    if one == other:
        return Way.SAME
    one, other = [w for w in one if w not in other], [w for w in other if w not in one]
    if one and other and Indel.normalized_similarity("".join(one), "".join(other)) >= _LEAST_LIKENESS:
        return Way.FORM
    return Way.OTHER_WORD if focus.category in CONTENT and one and other else Way.WORD


def _particles(test: Test, aligned: Aligned) -> Counter[str]:
    places = [at for at, owner in enumerate(aligned.owners) if owner is None]
    if test.scope == "phrase":
        leaves = set(test.look_at[0].leaves(aligned.tree))
        phrases = [
            node for node in aligned.tree.nodes if node.category in _PHRASES and leaves & {*node.leaves}
        ]
        in_phrase = set(min(phrases, key=lambda node: len(node.leaves)).leaves) if phrases else leaves
        places = [at for at in places if _host(aligned, at) in in_phrase]
    return Counter(fold(aligned.words[at]) for at in places)


def _host(aligned: Aligned, at: int) -> Node | None:
    """Finds the neighbour that a particle leans on.

    That is the one before it where the verb comes last. In a phrase, it is the dependent.
    """
    before = next(filter(None, reversed(aligned.owners[:at])), None)
    after = next(filter(None, aligned.owners[at:]), None)
    owners = [owner for owner in aligned.owners if owner]
    if any(owner.category == "V" for owner in owners):
        return before or after if owners[-1].category == "V" else after or before
    return after if after and "role" in after.features else before or after


def _is_in_one_order(*pair: Aligned) -> bool:
    one, other = ([owner.category for owner in aligned.owners if owner] for aligned in pair)
    return sorted(one) != sorted(other) or one == other
