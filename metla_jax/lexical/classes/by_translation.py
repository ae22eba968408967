"""Source words are grouped here by their translations, before the search, so that a condition can name them.

A sense cannot look at the translation, so what the target language cares about is turned into groups of
source words: those whose translation follows 'la' are the feminine nouns.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from metla_jax.lexical.bitext import EMPTY, Bitext
from metla_jax.lexical.links.hmm import LIKELY_LINK, Alignment
from metla_jax.text.pieces import graphemes, letters

_MOST_OF_A_KIND = 24
_FEWEST_MEMBERS = 2
_COMMON_SHARE = 0.25
_UNFIT_FOR_A_NAME = re.compile(r'[][{}"→>]')

Groups = dict[str, frozenset[int]]


def find_groups(bitext: Bitext, alignment: Alignment) -> Groups:
    """Groups the source words by the neighbours and endings of their usual translations, as in 'after-la'."""
    neighbours: dict[int, dict[int, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
    for words, reference, links in zip(
        bitext.source.sentences, bitext.target.sentences, alignment.links, strict=True
    ):
        padded = (EMPTY, *reference, EMPTY)
        for word, at, link in zip(words, links.argmax(1).tolist(), links.max(1).tolist(), strict=True):
            if link > LIKELY_LINK:
                neighbours[word][reference[at]].append((padded[at], padded[at + 2]))

    members: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    for word, translations in neighbours.items():
        usual = max(translations, key=lambda translation: len(translations[translation]))
        for kind, trait in _traits(usual, translations[usual], bitext.target.vocabulary):
            members[kind][_UNFIT_FOR_A_NAME.sub("_", f"{kind}-{trait}")].add(word)
    return {
        name: frozenset(words)
        for named in members.values()
        for name, words in sorted(named.items(), key=lambda group: -len(group[1]))[:_MOST_OF_A_KIND]
        if len(words) >= _FEWEST_MEMBERS
    }


def memberships(groups: Groups, words: int) -> sparse.csr_array:
    """Returns a table that is true where a word (row) is in a group (column). The last column is empty."""
    table = np.zeros((words, len(groups) + 1), bool)
    for number, members in enumerate(groups.values()):
        table[list(members), number] = True
    return sparse.csr_array(table)


def _traits(
    word: int, neighbours: Sequence[tuple[int, int]], vocabulary: Sequence[str]
) -> Iterator[tuple[str, str]]:
    """Yields what a target word commonly stands after and before, and its last letters."""
    for kind, side in zip(("after", "before"), zip(*neighbours, strict=True), strict=True):
        for other, count in Counter(side).items():
            if other != EMPTY and count >= _COMMON_SHARE * len(side):
                yield kind, letters(vocabulary[other])
    spelling = graphemes(letters(vocabulary[word]))
    yield from (("ends", "".join(spelling[-size:])) for size in (1, 2) if len(spelling) > size + 1)
