"""The inventory is worked out once from the pairs, and every METLA-3 genome's numbers refer to it."""

from dataclasses import dataclass

import numpy as np
from jaxtyping import Int

from metla_jax.errors import InputError
from metla_jax.lexical.bitext import Bitext
from metla_jax.lexical.classes.by_translation import Groups, find_groups, memberships
from metla_jax.lexical.links.hmm import align
from metla_jax.models.metla3.cues import Cues
from metla_jax.models.metla3.genome import PHRASE_MASK
from metla_jax.models.metla3.layers import LEFT_OUT, deal
from metla_jax.models.metla3.phrases import Draws, Phrases, draw_phrases
from metla_jax.models.metla3.tokens import Tokens

_MOST_WORDS = 65_000  # Ids are 16-bit.


@dataclass(frozen=True)
class Inventory:
    """An inventory numbers the groups, cues and phrases that a search may use."""

    bitext: Bitext
    groups: Groups
    cues: Cues
    phrases: Phrases
    draws: Draws

    @classmethod
    def of(cls, bitext: Bitext, random: np.random.Generator, layers: int) -> "Inventory":
        """Links the words and draws their phrases, and keeps the cues that fit into `layers` layers."""
        most = max(len(side.vocabulary) for side in (bitext.source, bitext.target))
        if most > _MOST_WORDS:
            cause = f"one side has {most:,} different words, and metla3 takes at most {_MOST_WORDS:,}"
            raise InputError(cause, "Use fewer pairs, or set metla3.morphemes to split the words.")
        alignment = align(bitext)
        groups = find_groups(bitext, alignment)
        phrases, draws = draw_phrases(bitext, alignment, random)
        if len(phrases.costs) > PHRASE_MASK:
            cause = (
                f"the pairs offer {len(phrases.costs):,} phrases, and metla3 takes at most {PHRASE_MASK:,}"
            )
            raise InputError(cause, "Use fewer pairs.")
        tokens = Tokens(bitext.source.sentences)
        cues = Cues.of(tokens, memberships(groups, len(bitext.source.vocabulary)))
        is_kept = (
            deal(cues, tokens, cues.holding(tokens), draws.phrases[:, 0], layers) != LEFT_OUT
        ) | cues.is_default
        return cls(bitext, groups, Cues(cues.keys[is_kept], cues.memberships), phrases, draws)

    def usual_phrases(self) -> Int[np.ndarray, "words"]:
        """Returns, for each word, the phrase that the word links favour."""
        support = np.bincount(self.draws.phrases.ravel(), self.draws.weights.ravel(), len(self.phrases.costs))
        ranked = np.argsort(
            np.where(self.phrases.covers > 0, -np.inf, support - self.phrases.costs), kind="stable"
        )
        last = np.zeros(len(self.bitext.source.vocabulary), int)
        np.maximum.at(last, self.phrases.sources[ranked, 0], np.arange(len(ranked)))
        return ranked[last]
