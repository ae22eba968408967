"""`--start-from` tries these translations in a METLA-3 grammar."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from metla_jax.lexical.bitext import Bitext
from metla_jax.lexical.classes.by_translation import find_groups
from metla_jax.lexical.links.hmm import align
from metla_jax.models.metla3.phrases import draw_phrases
from metla_jax.models.trial_phrases import AT_A_TOKEN, FOR_A_WORD, TrialPhrase
from metla_jax.rules.metla3.grammar import Grammar


class LinkedPhrases:
    """METLA-3 tries the phrases that its search would draw, at the same prices."""

    line_cost = 0.6

    def __init__(self, bitext: Bitext, seed: int) -> None:
        self._bitext, self._alignment, self.trials = bitext, align(bitext), 3000 + 18 * len(bitext)
        self._phrases, self._draws = draw_phrases(bitext, self._alignment, np.random.default_rng(seed))
        self._starts = np.cumsum([0, *map(len, bitext.source.sentences)])
        self._words = np.concatenate(bitext.source.sentences)
        self._is_single = self._phrases.covers == 0

    def for_word(self, word: str, missing: Counter[str]) -> list[TrialPhrase]:
        return self._best(np.flatnonzero(self._words == self._bitext.source.ids[word]), FOR_A_WORD, 1.0)

    def at(self, number: int, position: int, missing: Counter[str]) -> list[TrialPhrase]:
        candidates = self._best(np.array([self._starts[number] + position]), AT_A_TOKEN, 0.0)
        return [candidate for candidate in candidates if not missing.keys().isdisjoint(candidate.phrase)]

    def with_new_words(self, grammar: Grammar, words: list[str], closed: set[str]) -> Grammar:
        """New words join the groups whose names describe their translations."""
        found, source = find_groups(self._bitext, self._alignment), self._bitext.source
        groups = {
            name: members.union(
                word for word in words if source.ids[word] in found.get(name, ()) and name not in closed
            )
            for name, members in grammar.groups.items()
        }
        return replace(grammar, groups=groups)

    def _best(self, tokens: np.ndarray, count: int, thrift: float) -> list[TrialPhrase]:
        support: dict[int, float] = defaultdict(float)
        for phrase, weight in zip(*(array[tokens].ravel().tolist() for array in self._draws), strict=True):
            if weight and self._is_single[phrase]:
                support[phrase] += weight
        costs, spell = self._phrases.costs, self._bitext.target.spell
        ranked = sorted(support, key=lambda phrase: thrift * costs[phrase] - support[phrase])[:count]
        return [
            TrialPhrase(spell(self._phrases.targets[phrase].tolist()), float(costs[phrase]))
            for phrase in ranked
        ]
