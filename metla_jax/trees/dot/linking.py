"""Derives linked phrases from paired words. This is the function γ."""

from collections import defaultdict
from collections.abc import Sequence

from metla_jax.trees.evidence.aligner import Match
from metla_jax.trees.treebanks.tree import Tree, Word


def linked_phrases(match: Match) -> dict[Tree, Tree]:
    """Links two phrases if each holds the partners of all the other's words: of several, the largest.

    The smallest are linked too if they are single words that the dictionary takes for translations.
    """
    pairs = [*match.translations.items(), *((a, b) for a, b in match.pairs.items() if match.is_structural(a))]
    ours, theirs = (
        _by_content(top, [pair[side] for pair in pairs])
        for side, top in enumerate((match.source, match.target))
    )
    links = {match.source.spine[0]: match.target.spine[0]}
    for held in (mask for mask in ours if mask in theirs):
        source, target = pairs[held.bit_length() - 1]
        is_one_word = held.bit_count() == 1
        if is_one_word and not _are_equivalent(match, source, target):
            continue
        links[ours[held][0]] = theirs[held][0]
        if is_one_word and source in match.translations and ours[held][1:] and theirs[held][1:]:
            links[source.spine[0]] = target.spine[0]
    return links


def _are_equivalent(match: Match, source: Word, target: Word) -> bool:
    """Asks that words be of one kind where the trees disagree, as in 'schwimmt gerne', 'likes to swim'."""
    kinds = ((word.tag, word.features.get("VerbForm")) for word in (source, target))
    return match.pairs.get(source) is target or next(kinds) == next(kinds)


def _by_content(top: Word, words: Sequence[Word]) -> dict[int, list[Tree]]:
    """Maps each set of the words, as a bit mask, to the phrases that hold it, the largest first."""
    masks: dict[Tree, int] = {word.spine[0]: 1 << at for at, word in enumerate(words)}
    nodes = list(top.spine[0].walk())[1:]
    for node in reversed(nodes):
        masks[node] = masks.get(node, 0) + sum(masks[child] for child in node.children)
    found = defaultdict(list)
    for node in filter(masks.get, nodes):
        found[masks[node]].append(node)
    return found
