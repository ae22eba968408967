"""A short run serves someone who is waiting. It gives one grammar to use, and other chains' beside it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from metla_jax.corpus.pairs import as_corpus
from metla_jax.models.guidance import UnfitError
from metla_jax.models.learner import learner_of
from metla_jax.models.settings import Settings
from metla_jax.models.stages import Stage
from metla_jax.rules.files import RULES_FILE
from metla_jax.rules.interpreter import Interpreter
from metla_jax.search.cache import tidy_cache
from metla_jax.search.configuration import kernel_modes
from metla_jax.search.driver import Outcome, search
from metla_jax.search.population import programs
from metla_jax.search.team import Team
from metla_jax.text.tokens import fold, split_sentence
from metla_jax.training.choice import models_to_try_briefly
from metla_jax.training.cluster.hardware import Hardware
from metla_jax.training.result import Result
from metla_jax.training.train import prepare_with_knowledge

_VOTERS = 16


class Committee(NamedTuple):
    """A committee has the best rules, and the grammars of several chains to vote with."""

    rules: str
    voters: list[Interpreter]  # The best chain first. They read the tokens that `rules` makes.


def learn_committee(pairs: Iterable[tuple[str, str]], coming: Sequence[str], asked: Settings) -> Committee:
    """Learns in seconds. `coming` has sentences that may be asked later, which help to choose the model."""
    prepared, knowledge = prepare_with_knowledge(as_corpus(pairs), asked)
    words = (tuple(map(fold, split_sentence(text).words)) for text in coming)
    models = models_to_try_briefly(prepared.bitext, words)
    tidy_cache()
    with kernel_modes():
        for model, right_share in models.items():
            try:
                learned, voters = learner_of(model).learn_briefly(
                    replace(asked, model=model), prepared, _searched, _VOTERS
                )
            except UnfitError:
                if not right_share:
                    raise
                continue
            result = Result.of(learned, prepared, knowledge)
            if result.table[0]["exact"] >= right_share * len(prepared.pairs):
                break
    return Committee(result.files[RULES_FILE], voters)


def _searched(stage: Stage, settings: Settings) -> Outcome:
    assert settings.chains
    plan = stage.plan(Hardware.of(Team(), settings.devices).spread(settings.chains, stage.footprint))
    outcome = search(stage.landscape(plan), plan)
    # Or a process that learns again and again would keep the machine code for every corpus that it has seen.
    programs.cache_clear()
    return outcome
