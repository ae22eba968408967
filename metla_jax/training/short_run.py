"""A short run for someone who is waiting: one grammar to use, and the grammars of other chains beside it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from metla_jax.corpus.pairs import as_corpus
from metla_jax.models.guidance import UnfitError
from metla_jax.models.metla2 import learner as metla2
from metla_jax.models.metla3 import inventory_record as metla3_inventory
from metla_jax.models.metla3 import learner as metla3
from metla_jax.models.metla3.defaults import regime_for
from metla_jax.models.metla3.export import to_grammar
from metla_jax.models.metla3.seeding import with_users_lines
from metla_jax.models.prepared import Prepared
from metla_jax.rules.interpreter import Interpreter
from metla_jax.rules.translator import RULES_FILE
from metla_jax.search.cache import mending_cache, use_cache
from metla_jax.search.driver import Outcome, search
from metla_jax.search.population import programs
from metla_jax.search.team import Team
from metla_jax.text.tokens import fold, split_sentence
from metla_jax.training.choice import may_become_a_lesson
from metla_jax.training.cluster.hardware import Hardware
from metla_jax.training.result import Result
from metla_jax.training.run.runner import Learned, Stage
from metla_jax.training.settings import Settings
from metla_jax.training.train import prepare_with_knowledge

_VOTERS = 16
_METLA2_CHAINS, _METLA2_STEPS = 64, 10_000
_METLA2_RIGHT_SHARE = 0.5  # Less than a full run asks, since a short search leaves more pairs wrong.
_METLA3_STEPS = 6000
_FEW_WORDS, _LARGE_CORPUS_CHAINS = 20_000, 4


class Committee(NamedTuple):
    rules: str
    voters: list[Interpreter]  # The best chain first. They read the tokens that `rules` makes.


def learn_quickly(pairs: Iterable[tuple[str, str]], coming: Sequence[str], asked: Settings) -> Committee:
    """`coming` has sentences that may be translated later. They only help to choose the model."""
    prepared, knowledge = prepare_with_knowledge(as_corpus(pairs), asked)
    words = (tuple(map(fold, split_sentence(text).words)) for text in coming)
    use_cache()
    with mending_cache():
        if may_become_a_lesson(prepared.bitext, words):
            try:
                learned, voters = _metla2(asked, prepared)
            except UnfitError:
                pass
            else:
                result = Result.of(learned, prepared, knowledge)
                if result.table[0]["exact"] >= _METLA2_RIGHT_SHARE * len(prepared.pairs):
                    return Committee(result.files[RULES_FILE], voters)
        learned, voters = _metla3(asked, prepared)
    return Committee(Result.of(learned, prepared, knowledge).files[RULES_FILE], voters)


def _metla2(asked: Settings, prepared: Prepared) -> tuple[Learned, list[Interpreter]]:
    sized = replace(asked, chains=asked.chains or _METLA2_CHAINS, steps=asked.steps or _METLA2_STEPS)
    settings = metla2.with_defaults(sized, prepared.bitext, 1)
    seeded = metla2.seed(settings, prepared)
    outcome = _searched(metla2.stage(settings, prepared, seeded, is_padded=True), settings)
    best = metla2.candidate(metla2.best_grammar(seeded, prepared, outcome), prepared)
    genomes = outcome.ranked(ranks := _voting_ranks(outcome))
    voters: list[Interpreter] = [seeded.whole_grammar(genomes, chain) for chain in range(len(ranks))]
    return Learned(settings, [best], int(outcome.energies.min()), outcome.steps), voters


def _metla3(asked: Settings, prepared: Prepared) -> tuple[Learned, list[Interpreter]]:
    words = sum(map(len, prepared.bitext.source.sentences))
    chains = _VOTERS if words <= _FEW_WORDS else _LARGE_CORPUS_CHAINS
    settings = metla3.with_defaults(asked, prepared.bitext, 1)
    settings = replace(settings, chains=asked.chains or chains, steps=asked.steps or _METLA3_STEPS)
    segmented, inventory = metla3_inventory.from_record(metla3.take_inventory(settings, prepared))
    run = metla3.Run(settings, regime_for(prepared.bitext), prepared, inventory, segmented.source_splits)
    outcome, source = _searched(run.exploring(), settings), inventory.bitext.source
    genomes = outcome.ranked(ranks := _voting_ranks(outcome))
    grammar = with_users_lines(run.grammar(genomes, source.sentences, None), prepared.guidance, source)
    voters: list[Interpreter] = [to_grammar(genomes, chain, inventory) for chain in range(len(ranks))]
    best = metla3.candidate(grammar, prepared)
    return Learned(settings, [best], int(outcome.energies.min()), outcome.steps), voters


def _searched(stage: Stage, settings: Settings) -> Outcome:
    assert settings.chains
    plan = stage.plan(Hardware.of(Team(), settings.devices).spread(settings.chains, stage.footprint))
    outcome = search(stage.landscape(plan), plan)
    # Or a process that learns again and again would keep the machine code for every corpus that it has seen.
    programs.cache_clear()
    return outcome


def _voting_ranks(outcome: Outcome) -> list[int]:
    chains = len(outcome.energies)
    return np.linspace(0, chains - 1, min(_VOTERS, chains)).astype(int).tolist()
