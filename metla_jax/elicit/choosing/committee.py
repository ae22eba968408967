"""The chains learn from the answers so far, and the next questions are those that they disagree on."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from metla_jax.elicit.choosing.disagreement import dispute, items_of
from metla_jax.elicit.choosing.ranking import rank_by_coverage
from metla_jax.elicit.choosing.untried import settings_in, untried
from metla_jax.rules.document import read_rules
from metla_jax.rules.engine import Engine
from metla_jax.training.settings import make_settings
from metla_jax.training.short_run import learn_committee

_MOST_WORDS_TO_SAY, _FEWEST_VOTERS = 400_000, 4  # A long list is put to fewer chains, to keep to seconds.


class Advice(NamedTuple):
    """This holds what one short search has learned, and what it would ask next."""

    rules: str  # The text of a rules file: the best grammar for the pairs.
    ranking: list[int]  # Indices of the waiting sentences, the best to ask first.
    disagreement: list[float]  # From 0 to 1, for each waiting sentence.


def consult(
    pairs: Sequence[tuple[str, str]], waiting: Sequence[str], hints: Path | None = None, seed: int = 0
) -> Advice:
    """Runs a short search on the pairs, and ranks the waiting sentences.

    Raises `InputError` if there is no pair to learn from, or if the hints are broken.
    """
    rules, voters = learn_committee(pairs, waiting, make_settings(None, {"hints": hints, "seed": seed}))
    engine = Engine(read_rules(rules, "rules"))
    asked, sentences = (
        [
            [token for passage in engine.passages(text) for token in engine.tokens(passage.sentence())]
            for text in texts
        ]
        for texts in ([source for source, _ in pairs], waiting)
    )
    voters = voters[: max(_FEWEST_VOTERS, _MOST_WORDS_TO_SAY // max(1, sum(map(len, sentences))))]
    disputes = [dispute(tokens, voters) for tokens in sentences]
    points = [disputed.points for disputed in disputes]
    for parts_of in items_of, settings_in(engine.document.grammar):
        for raised, parts in zip(points, untried(parts_of, asked, sentences), strict=True):
            raised.update({("untried", part): 1.0 for part in parts})
    return Advice(rules, rank_by_coverage(points), [disputed.share for disputed in disputes])
