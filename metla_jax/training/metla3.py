"""Training METLA-3: independent chains learn from the pairs, and then one grammar learns from the chains."""

import math
from dataclasses import replace

import jax
import numpy as np

from metla_jax.models.metla3.build import (
    FULL_WEIGHT,
    Costs,
    Examples,
    blank_genome,
    make_landscape,
    training_examples,
    with_cues,
)
from metla_jax.models.metla3.confidence import with_confidences
from metla_jax.models.metla3.consensus import ask, cues_in_use, most_central, votes_as_draws
from metla_jax.models.metla3.export import to_grammar
from metla_jax.models.metla3.genome import Genome
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.variations import vary
from metla_jax.rules.metla3.text import format_grammar
from metla_jax.rules.metla3.tidy import pruned, size, tidy
from metla_jax.search.driver import Outcome, Plan
from metla_jax.search.sizing import block_size
from metla_jax.training.metla3_defaults import Regime, regime_for, with_defaults
from metla_jax.training.prepare import Prepared
from metla_jax.training.runner import Candidate, Learned, Runner, log
from metla_jax.training.segmenting import segment
from metla_jax.training.settings import Settings

__all__ = ["learn", "with_defaults"]

_DISTILLING_LAYERS = 18  # Fewer will do for the cues that the chains found useful, and steps are faster.
_DISTILLING_TEMPERATURES = 0.2, 0.02
_SMALLER = 0.5, 0.25, 0.1, 0.0  # The shares of the conditional senses that the smaller grammars keep.


def learn(settings: Settings, prepared: Prepared, runner: Runner, time_share: float) -> Learned:
    own, random = settings.metla3, np.random.default_rng(settings.seed)
    assert own.sense_cost is not None and own.class_cost is not None and own.group_cost is not None
    assert own.variations is not None
    regime = regime_for(prepared.bitext)
    segmented = segment(prepared.bitext, prepared.questions, own.morphemes)
    for reason in segmented.reasons:
        runner.explain(reason)
    bitext = segmented.bitext
    inventory = Inventory.of(bitext, random)
    costs = Costs(own.sense_cost, own.class_cost, own.unit_cost, own.group_cost, regime.piece_cost)

    def anneal(examples: Examples, start: Genome, plan: Plan) -> Outcome:
        # A token here has about four times the temporaries that it has in METLA-1.
        block = block_size(4 * plan.chains // plan.devices)
        landscape = make_landscape(inventory, examples, costs, start, block)
        return runner.search(landscape, plan)

    plan = replace(runner.plan(settings, 0.4 * time_share), start_strictness=regime.strictness[0])
    start = blank_genome(inventory, own.classes)
    explored = anneal(training_examples(inventory, regime.weight * FULL_WEIGHT), start, plan)
    best = voters = _chains(explored.genomes.genome, slice(regime.voters))

    variations = vary(bitext.source, 0 if runner.is_out_of_time else own.variations, random)
    tokens, holding = with_cues(inventory, [*bitext.source.sentences, *variations])
    answers = ask(voters, inventory, tokens, holding)
    if own.distil_steps and variations and not runner.is_out_of_time:
        log.info(f"Distilling what the chains agree on, over {len(variations):,} new sentences.")
        central = most_central(answers.outputs, bitext.target)
        consensus = [answers.output(*chosen) for chosen in list(enumerate(central.tolist()))[len(bitext) :]]
        examples = Examples(
            tokens,
            holding.only(cues_in_use(voters, inventory) | inventory.cues.is_adjacent),
            [*bitext.target.sentences, *consensus],
            regime.distilling_weights(len(bitext), len(variations)),
            votes_as_draws(answers.phrases, central[tokens.owners], inventory.usual_phrases()[tokens.words]),
            _DISTILLING_LAYERS,
        )
        leader = np.bincount(central[len(bitext) :]).argmax()
        start = _chains(voters, slice(leader, leader + 1))
        best = anneal(examples, start, _distilling_plan(settings, regime, runner, time_share)).genomes.genome

    grammar = replace(to_grammar(best, 0, inventory), splits=segmented.source_splits)
    grammar = tidy(grammar, [bitext.source.spell(sentence) for sentence in tokens.sentences], own.senses)
    grammar = with_confidences(grammar, bitext, tokens.sentences, answers)
    grammars = [grammar, *pruned(grammar, bitext.source.spelt, bitext.target.spelt, _SMALLER)]
    candidates = [Candidate(size(grammar), format_grammar(grammar)) for grammar in grammars]
    return Learned(settings, candidates, int(explored.energies[0]), explored.steps)


def _chains(genomes: Genome, which: slice) -> Genome:
    return jax.tree.map(lambda array: array[..., which], genomes)


def _distilling_plan(settings: Settings, regime: Regime, runner: Runner, time_share: float) -> Plan:
    plan = runner.plan(settings, 0.7 * time_share)
    hot, cold = _DISTILLING_TEMPERATURES
    return replace(
        plan,
        chains=regime.distilling_chains,
        start_strictness=regime.strictness[1],
        devices=math.gcd(plan.devices, regime.distilling_chains),
        steps=settings.metla3.distil_steps or 1,
        start_temperature=hot,
        end_temperature=cold,
        survival=1.0,
    )
