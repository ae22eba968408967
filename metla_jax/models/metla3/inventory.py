"""What is worked out once from the training pairs, and what every METLA-3 genome's numbers refer to."""

from dataclasses import dataclass

import numpy as np
from jaxtyping import Int
from scipy import sparse

from metla_jax.errors import InputError
from metla_jax.models.alignment import align
from metla_jax.models.bitext import Bitext
from metla_jax.models.metla3.cues import KINDS, Cues, Kind, Tokens, choose_cues, cue_key
from metla_jax.models.metla3.genome import NEVER
from metla_jax.models.metla3.groups import Groups, find_groups
from metla_jax.models.metla3.phrases import Draws, Phrases, draw_phrases

_MOST_WORDS = 65_000  # Ids are 16-bit.


@dataclass(frozen=True)
class Inventory:
    bitext: Bitext
    groups: Groups
    cues: Cues
    phrases: Phrases
    draws: Draws

    @classmethod
    def of(cls, bitext: Bitext, random: np.random.Generator) -> "Inventory":
        most = max(len(side.vocabulary) for side in (bitext.source, bitext.target))
        if most > _MOST_WORDS:
            cause = f"one side has {most:,} different words, and metla3 takes at most {_MOST_WORDS:,}"
            raise InputError(cause, "Use fewer pairs, or set metla3.morphemes to split the words.")
        alignment = align(bitext)
        groups = find_groups(bitext, alignment)
        memberships = sparse.lil_array((len(bitext.source.vocabulary), len(groups) + 1), dtype=bool)
        for number, members in enumerate(groups.values()):
            memberships[sorted(members), number] = True
        phrases, draws = draw_phrases(bitext, alignment, random)
        cues = choose_cues(Tokens(bitext.source.sentences), draws.phrases[:, 0], memberships.tocsr())
        return cls(bitext, groups, cues, phrases, draws)

    def unit_cues(self) -> Int[np.ndarray, "phrases"]:
        """For a phrase that covers further words, the cue that says they follow; NEVER if there is none."""
        covers = self.phrases.covers
        kinds = np.where(covers == 1, KINDS.index(Kind((1,))), KINDS.index(Kind((1, 2))))
        word, *following = self.phrases.sources.T
        return np.where(covers > 0, self.cues.number(cue_key(word, kinds, *following)), NEVER)

    def usual_phrases(self) -> Int[np.ndarray, "words"]:
        """For each word, the phrase that the word links favour."""
        support = np.bincount(self.draws.phrases.ravel(), self.draws.weights.ravel(), len(self.phrases.costs))
        ranked = np.argsort(
            np.where(self.phrases.covers > 0, -np.inf, support - self.phrases.costs), kind="stable"
        )
        last = np.zeros(len(self.bitext.source.vocabulary), int)
        np.maximum.at(last, self.phrases.sources[ranked, 0], np.arange(len(ranked)))
        return ranked[last]
