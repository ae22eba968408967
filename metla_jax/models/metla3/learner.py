"""METLA-3's independent chains learn from the pairs, and then one grammar learns from the chains."""

import logging
from dataclasses import replace

import numpy as np

from metla_jax.lexical.bitext import Bitext
from metla_jax.models.learner import BriefSearch, Learned, Learner
from metla_jax.models.metla3 import build, inventory_record
from metla_jax.models.metla3.consensus import ask
from metla_jax.models.metla3.defaults import regime_for, with_defaults
from metla_jax.models.metla3.export import to_grammar
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.seeding import fixed_phrases, with_fixed_phrases, with_users_lines
from metla_jax.models.metla3.segmenting import segment_as
from metla_jax.models.metla3.settings import Metla3Settings
from metla_jax.models.metla3.stages import DISTILLING, Stages
from metla_jax.models.metla3.trial_phrases import LinkedPhrases
from metla_jax.models.metla3.variations import vary
from metla_jax.models.prepared import Prepared
from metla_jax.models.segmenting import segment
from metla_jax.models.settings import Settings
from metla_jax.models.stages import Runner
from metla_jax.rules.interpreter import Interpreter
from metla_jax.rules.metla3.grammar import Grammar
from metla_jax.rules.metla3.tidy import pruned
from metla_jax.search.records import Record
from metla_jax.text.tokens import fold

log = logging.getLogger("metla_jax")

_BRIEF_STEPS, _FEW_WORDS, _LARGE_CORPUS_CHAINS = 6000, 20_000, 4
_SMALLER = 0.5, 0.25, 0.1, 0.0  # The shares of the conditional senses that the smaller grammars keep.


def learn(settings: Settings, prepared: Prepared, runner: Runner, time_share: float) -> Learned:
    """Explores, distils if there is time, and returns the grammar followed by smaller ones."""
    record = runner.made_once("inventory", lambda: take_inventory(settings, prepared))
    segmented, inventory = inventory_record.from_record(record)
    for reason in segmented.reasons:
        runner.explain(reason)
    stages = Stages(settings, regime_for(prepared.bitext), prepared, inventory, segmented.source_splits)
    bitext, table, asked = (
        inventory.bitext,
        settings.table(Metla3Settings),
        runner.asked.table(Metla3Settings),
    )
    if table.morphemes != asked.morphemes:
        runner.explain("The time limit is too short to look for morphemes.")
    if table.variations == 0 and asked.variations is None:
        runner.explain(
            "With so few steps or so little time, few contexts are tried and the chains do not vote."
        )

    assert settings.chains and table.variations is not None
    will_distil = table.variations and table.distil_steps
    explored = runner.search(stages.exploring(), settings.chains, time_share * (0.4 if will_distil else 0.8))
    chains, best = len(explored.energies), explored.ranked([0])
    sentences, answers = bitext.source.sentences, None

    count = table.variations if runner.has_time_for(DISTILLING) else 0
    if variations := vary(bitext.source, count, np.random.default_rng([settings.seed, 1])):
        sentences, voters = (*sentences, *variations), explored.ranked(slice(stages.regime.voters))
        tokens, holding = build.with_cues(inventory, sentences)
        answers = ask(voters, inventory, tokens, holding)
        if will_distil and runner.has_time_for(DISTILLING):
            log.info(f"Distilling what the chains agree on, over {len(variations):,} new sentences.")
            stage = stages.distilling(voters, tokens, holding, answers)
            best = runner.search(stage, stages.regime.distilling_chains(chains), 0.7 * time_share).ranked([0])

    grammar = stages.grammar(best, sentences, answers)
    shares = _SMALLER[-1:] if settings.time_limit and not variations else _SMALLER
    grammars = [grammar, *pruned(grammar, bitext.source.spelt, bitext.target.spelt, shares)]
    grammars = [with_users_lines(grammar, prepared.guidance, bitext.source) for grammar in grammars]
    return Learned(
        replace(settings, chains=chains), [*grammars], int(explored.energies.min()), explored.steps
    )


def learn_briefly(
    asked: Settings, prepared: Prepared, search: BriefSearch, voters: int
) -> tuple[Learned, list[Interpreter]]:
    """Takes the best chain's grammar, with no vote and no distilling."""
    words = sum(map(len, prepared.bitext.source.sentences))
    chains = voters if words <= _FEW_WORDS else _LARGE_CORPUS_CHAINS
    settings = with_defaults(asked, prepared.bitext, 1)
    settings = replace(settings, chains=asked.chains or chains, steps=asked.steps or _BRIEF_STEPS)
    segmented, inventory = inventory_record.from_record(take_inventory(settings, prepared))
    stages = Stages(settings, regime_for(prepared.bitext), prepared, inventory, segmented.source_splits)
    outcome = search(stages.exploring(), settings)
    genomes = outcome.ranked(ranks := outcome.even_ranks(voters))
    learned = Learned(settings, [stages.best_grammar(outcome)], int(outcome.energies.min()), outcome.steps)
    return learned, [to_grammar(genomes, chain, inventory) for chain in range(len(ranks))]


def take_inventory(settings: Settings, prepared: Prepared) -> Record:
    """Splits the pairs into pieces and works out their inventory, as a record for the checkpoint."""
    table = settings.table(Metla3Settings)
    assert table.contexts is not None
    guidance = prepared.guidance
    if guidance.start:
        segmented = segment_as(guidance.start, prepared)
    else:
        hinted = guidance.markers.union(guidance.translations, *guidance.classes.values())
        said = {fold(word) for phrase in guidance.translations.values() for word in phrase}
        segmented = segment(prepared.bitext, prepared.questions, table.morphemes, (hinted, said))
    inventory = Inventory.of(segmented.bitext, np.random.default_rng(settings.seed), 1 + table.contexts)
    return inventory_record.to_record(segmented, with_fixed_phrases(inventory, fixed_phrases(guidance)))


class Metla3Learner(Learner):
    """METLA-3 learns in up to two searches, and works on pieces of words."""

    settings_type = Metla3Settings
    with_defaults = staticmethod(with_defaults)
    learn = staticmethod(learn)
    learn_briefly = staticmethod(learn_briefly)
    usual_wrong_share = 1.0  # It serves real text, of which no short grammar gets much exactly right.

    def in_tokens_of(self, grammar: Grammar, prepared: Prepared) -> Bitext:
        return segment_as(grammar, prepared).bitext

    def trial_phrases(self, bitext: Bitext, seed: int) -> LinkedPhrases:
        return LinkedPhrases(bitext, seed)
