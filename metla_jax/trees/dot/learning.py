"""Counts the fragments of aligned trees."""

from collections import Counter
from collections.abc import Sequence

from metla_jax.trees.dot.cutting import Links, bare, lemma_fragments, linked_fragments, monolingual_fragments
from metla_jax.trees.dot.linking import linked_phrases
from metla_jax.trees.evidence.aligner import Match
from metla_jax.trees.treebanks.tree import Tree

_BUDGET, _FEWEST, _MOST = 100_000, 8, 2000  # Fragments in all, and for each linked node.


def fragments_for_a_node(matches: Sequence[Match]) -> int:
    """Returns how many fragments each linked node may give. A small treebank keeps them all."""
    return max(_FEWEST, min(_MOST, _BUDGET // (2 * sum(len(match.pairs) for match in matches))))


def count_linked(
    matches: Sequence[Match], most: int, has_structures: bool, has_lemmas: bool
) -> Counter[tuple[str, ...]]:
    """Counts the texts of linked fragments, with their functions and features if `has_structures`."""
    counts = Counter[tuple[str, ...]]()
    for match in matches:
        links = linked_phrases(match)
        counts.update(linked_fragments(links if has_structures else _bare_links(match, links), most))
        counts.update(
            lemma_fragments(links, {a.spine[0]: b.spine[0] for a, b in match.translations.items()})
            if has_lemmas
            else ()
        )
    return counts


def count_source_fragments(matches: Sequence[Match], most: int) -> Counter[tuple[str, ...]]:
    """Counts the texts of the fragments of the source trees alone."""
    return Counter(
        (text,) for match in matches for text in monolingual_fragments(match.source.spine[0], most // 2)
    )


def _bare_links(match: Match, links: Links) -> Links:
    copies: dict[Tree, Tree] = {}
    for top in match.source, match.target:
        bare(top.spine[0], copies)
    return {copies[source]: copies[target] for source, target in links.items()}
