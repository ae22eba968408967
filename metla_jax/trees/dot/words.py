"""Learns each source word by itself, to stand in where no fragment covers it."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from metla_jax.trees.evidence.aligner import Match


class Entry(NamedTuple):
    """Holds the usual analysis and the usual translation of one source form."""

    tag: str
    lemma: str
    words: tuple[str, ...]  # Its usual translation.
    target_tag: str
    target_lemma: str
    line: int = 0


Lexicon = Mapping[str, Entry]


def learn_lexicon(matches: Sequence[Match]) -> Lexicon:
    """Makes an entry for each source form. One that mostly has no partner is translated by nothing."""
    analyses: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
    forms: dict[str, Counter[str]] = defaultdict(Counter)
    lemmas: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
    for match in matches:
        for word in match.source.words:
            partner = match.translations.get(word)
            analyses[word.form][word.tag, word.lemma] += 1
            forms[word.form][partner.form if partner else ""] += 1
            lemmas[word.lemma].update([(partner.tag, partner.lemma)] if partner else [])
    lexicon = {}
    for form, counts in sorted(analyses.items()):
        tag, lemma = counts.most_common(1)[0][0]
        is_dropped = 2 * forms[form].pop("", 0) > counts.total()
        said = () if is_dropped else (forms[form].most_common(1)[0][0],)
        lexicon[form] = Entry(tag, lemma, said, *([*lemmas[lemma].most_common(1), (("", ""), 0)][0][0]))
    return lexicon
