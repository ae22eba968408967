"""Training METLA-3: independent chains learn from the pairs, and then one grammar learns from the chains."""

from dataclasses import replace

import jax
import numpy as np

from metla_jax.corpus.paired_morphemes import MOST_PAIRS
from metla_jax.models.bitext import Bitext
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
from metla_jax.models.metla3.consensus import ask, most_central, votes_as_draws
from metla_jax.models.metla3.export import to_grammar
from metla_jax.models.metla3.genome import Genome
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.variations import vary
from metla_jax.rules.metla3.text import format_grammar
from metla_jax.rules.metla3.tidy import pruned, size, tidy
from metla_jax.search.driver import Outcome, Plan
from metla_jax.search.sizing import block_size, chain_factor
from metla_jax.training.prepare import Prepared
from metla_jax.training.runner import Candidate, Learned, Runner, log
from metla_jax.training.segmenting import segment
from metla_jax.training.settings import Settings

_WORD_STEPS = 4.0e8  # Steps times the words of both sides, in a default run.
_CLEAN_WEIGHT = 2 * FULL_WEIGHT  # A handful of pairs is taken to be free of noise, and must come out right.
_SMALL_CORPUS = 3000  # Words on both sides. Steps are cheap here, so there is time for more chains.
_VOTERS, _CLEAN_VOTERS = 128, 32  # Without noise, a lower energy marks a better chain.
_TEAM, _TEAMS = 16, 2
_DISTILLING_TEMPERATURES = 0.1, 0.02
_DISTILLING_DISCOUNT = 0.6  # The consensus is less noisy than the pairs, so it needs less holding back.
_SMALLER = 0.5, 0.25, 0.1, 0.0  # The shares of the conditional senses that the smaller grammars keep.


def with_defaults(settings: Settings, bitext: Bitext) -> Settings:
    pairs, own = len(bitext), settings.metla3
    words = sum(map(len, (*bitext.source.sentences, *bitext.target.sentences)))
    is_tiny = pairs <= MOST_PAIRS
    chains = 128 if words <= _SMALL_CORPUS else 32
    steps = settings.steps or (
        20_000 if chains > 32 else int(np.clip(round(_WORD_STEPS / words, -3), 10_000, 40_000))
    )
    return replace(
        settings,
        model="metla3",
        chains=settings.chains or chains * chain_factor(),
        steps=steps,
        start_temperature=settings.start_temperature or (0.8 if is_tiny else 0.4),
        end_temperature=settings.end_temperature or 0.06,
        survival=settings.survival or 1.0,
        metla3=replace(
            own,
            senses=own.senses or (16 if pairs <= 2000 else 32),
            variations=max(pairs, min(30 * pairs, 3000)) if own.variations is None else own.variations,
            distil_steps=min(steps, 1000) if own.distil_steps is None else own.distil_steps,
        ),
    )


def learn(settings: Settings, prepared: Prepared, runner: Runner, time_share: float) -> Learned:
    own, random = settings.metla3, np.random.default_rng(settings.seed)
    assert own.senses and own.variations is not None
    segmented = segment(prepared.bitext, prepared.questions, own.morphemes)
    for reason in segmented.reasons:
        runner.explain(reason)
    bitext = segmented.bitext
    inventory = Inventory.of(bitext, random)

    def anneal(examples: Examples, costs: Costs, start: Genome, plan: Plan) -> Outcome:
        # A token here has about four times the temporaries that it has in METLA-1.
        block = block_size(4 * plan.chains // plan.devices)
        return runner.search(make_landscape(inventory, examples, costs, start, block, random), plan)

    costs = Costs(own.sense_cost, own.class_cost, own.unit_cost, own.group_cost)
    start = blank_genome(inventory, own.senses, own.classes)
    weight, voting = (_CLEAN_WEIGHT, _CLEAN_VOTERS) if len(bitext) <= MOST_PAIRS else (FULL_WEIGHT, _VOTERS)
    explored = anneal(
        training_examples(inventory, weight), costs, start, runner.plan(settings, 0.5 * time_share)
    )
    voters = _chains(explored.genomes.genome, slice(voting))

    variations = vary(bitext.source.sentences, own.variations, random)
    tokens, holding = with_cues(inventory, [*bitext.source.sentences, *variations])
    answers = ask(voters, inventory, tokens, holding)
    best = voters
    if own.distil_steps and variations and not runner.is_out_of_time:
        log.info(f"Distilling what the chains agree on, over {len(variations):,} new sentences.")
        consensus, central_chain = most_central(answers.outputs[len(bitext) :], bitext.target)
        references, weights = [*bitext.target.sentences, *consensus], _weights(len(bitext), len(variations))
        examples = Examples(tokens, holding, references, weights, votes_as_draws(answers.phrases))
        costs = replace(
            costs,
            sense=costs.sense * _DISTILLING_DISCOUNT,
            word_class=costs.word_class * _DISTILLING_DISCOUNT,
        )
        start = _chains(voters, slice(central_chain, central_chain + 1))
        best = anneal(examples, costs, start, _distilling_plan(settings, runner, time_share)).genomes.genome

    grammar = replace(to_grammar(best, 0, inventory), splits=segmented.source_splits)
    grammar = tidy(grammar, [bitext.source.spell(sentence) for sentence in tokens.sentences])
    grammar = with_confidences(grammar, bitext, tokens.sentences, answers.outputs)
    grammars = [grammar, *pruned(grammar, bitext.source.spelt, bitext.target.spelt, _SMALLER)]
    candidates = [Candidate(size(grammar), format_grammar(grammar)) for grammar in grammars]
    return Learned(settings, candidates, int(explored.energies[0]), explored.steps)


def _chains(genomes: Genome, which: slice) -> Genome:
    return jax.tree.map(lambda array: array[..., which], genomes)


def _weights(pairs: int, variations: int) -> np.ndarray:
    """The chains have digested the pairs, which therefore count for less the more variations there are."""
    half = FULL_WEIGHT // 2
    own = _CLEAN_WEIGHT if pairs <= MOST_PAIRS else int(np.clip(half * pairs / variations, half // 4, half))
    return np.repeat([own, half], [pairs, variations])


def _distilling_plan(settings: Settings, runner: Runner, time_share: float) -> Plan:
    plan = runner.plan(settings, 0.7 * time_share)
    hot, cold = _DISTILLING_TEMPERATURES
    return replace(
        plan,
        chains=_TEAM * _TEAMS,
        team=_TEAM,
        devices=min(plan.devices, _TEAMS),
        steps=settings.metla3.distil_steps or 1,
        start_temperature=hot,
        end_temperature=cold,
        survival=1.0,
    )
