"""The translations that `mending` tries."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from metla_jax.lexical.bitext import Bitext
from metla_jax.lexical.classes.by_translation import find_groups
from metla_jax.lexical.links.dice import dice
from metla_jax.lexical.links.hmm import align
from metla_jax.models.metla3.phrases import draw_phrases
from metla_jax.rules.metla3.grammar import Grammar
from metla_jax.training.knowledge.mending import Offer

_FOR_A_WORD, _AT_A_TOKEN = 6, 2


class MissingWords:
    """For a grammar of whole words: what a sentence still lacks, or nothing."""

    line_cost = 0.2

    def __init__(self, bitext: Bitext) -> None:
        self._bitext, self._scores, self.trials = bitext, dice(bitext), 5000 + 10 * len(bitext)

    def for_word(self, word: str, missing: Counter[str]) -> list[Offer]:
        row, ids = self._scores[[self._bitext.source.ids[word]]].toarray()[0], self._bitext.target.ids
        ranked = sorted(missing, key=lambda target: -row[ids[target]])[:_FOR_A_WORD]
        return [*(Offer((target,), 0.1 * (1 - row[ids[target]])) for target in ranked), Offer((), 0.1)]

    def at(self, number: int, position: int, missing: Counter[str]) -> list[Offer]:
        return self.for_word(self._bitext.source.spelt[number][position], missing)[:_AT_A_TOKEN]


class LinkedPhrases:
    """For METLA-3: the phrases that its search would be offered, at the same prices."""

    line_cost = 0.6

    def __init__(self, bitext: Bitext, seed: int) -> None:
        self._bitext, self._alignment, self.trials = bitext, align(bitext), 3000 + 18 * len(bitext)
        self._phrases, self._draws = draw_phrases(bitext, self._alignment, np.random.default_rng(seed))
        self._starts = np.cumsum([0, *map(len, bitext.source.sentences)])
        self._words = np.concatenate(bitext.source.sentences)
        self._is_single = self._phrases.covers == 0

    def for_word(self, word: str, missing: Counter[str]) -> list[Offer]:
        return self._best(np.flatnonzero(self._words == self._bitext.source.ids[word]), _FOR_A_WORD, 1.0)

    def at(self, number: int, position: int, missing: Counter[str]) -> list[Offer]:
        offers = self._best(np.array([self._starts[number] + position]), _AT_A_TOKEN, 0.0)
        return [offer for offer in offers if not missing.keys().isdisjoint(offer.phrase)]

    def with_groups(self, grammar: Grammar, words: list[str], closed: set[str]) -> Grammar:
        """New words join the groups whose names describe their translations."""
        found, source = find_groups(self._bitext, self._alignment), self._bitext.source
        groups = {
            name: members.union(
                word for word in words if source.ids[word] in found.get(name, ()) and name not in closed
            )
            for name, members in grammar.groups.items()
        }
        return replace(grammar, groups=groups)

    def _best(self, tokens: np.ndarray, count: int, thrift: float) -> list[Offer]:
        support: dict[int, float] = defaultdict(float)
        for phrase, weight in zip(*(array[tokens].ravel().tolist() for array in self._draws), strict=True):
            if weight and self._is_single[phrase]:
                support[phrase] += weight
        costs, spell = self._phrases.costs, self._bitext.target.spell
        ranked = sorted(support, key=lambda phrase: thrift * costs[phrase] - support[phrase])[:count]
        return [
            Offer(spell(self._phrases.targets[phrase].tolist()), float(costs[phrase])) for phrase in ranked
        ]
