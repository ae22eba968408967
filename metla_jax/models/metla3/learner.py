"""Training METLA-3: independent chains learn from the pairs, and then one grammar learns from the chains."""

import functools
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import jax
import numpy as np

from metla_jax.lexical.bitext import Ids
from metla_jax.models.metla3 import build
from metla_jax.models.metla3 import inventory_record as metla3_inventory
from metla_jax.models.metla3.confidence import with_confidences
from metla_jax.models.metla3.consensus import Answers, ask, cues_in_use, most_central, votes_as_draws
from metla_jax.models.metla3.cues import Holding
from metla_jax.models.metla3.defaults import Regime, regime_for, with_defaults
from metla_jax.models.metla3.export import to_grammar
from metla_jax.models.metla3.genome import Genome
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.layers import LEFT_OUT, deal
from metla_jax.models.metla3.seeding import Seeded, fixed_phrases, with_fixed_phrases, with_users_lines
from metla_jax.models.metla3.segmenting import Splits, segment, segment_as
from metla_jax.models.metla3.tokens import Tokens
from metla_jax.models.metla3.variations import vary
from metla_jax.models.prepared import Prepared
from metla_jax.rules.document import format_rules
from metla_jax.rules.metla3 import edits
from metla_jax.rules.metla3.grammar import Grammar
from metla_jax.rules.metla3.text import format_grammar
from metla_jax.rules.metla3.tidy import pruned, size, tidy
from metla_jax.search.driver import Outcome, Plan
from metla_jax.search.landscape import Landscape
from metla_jax.search.records import Record
from metla_jax.search.sizing import Sizes, Spread
from metla_jax.text.tokens import fold
from metla_jax.training.run.runner import DISTILLING, Candidate, Learned, Runner, Stage, plan_of
from metla_jax.training.settings import Settings

__all__ = ["candidate", "edits", "learn", "with_defaults"]

log = logging.getLogger("metla_jax")

_DISTILLING_LAYERS = 18  # Fewer will do for the cues that the chains found useful, and steps are faster.
_DISTILLING_TEMPERATURES = 0.2, 0.02
_SMALLER = 0.5, 0.25, 0.1, 0.0  # The shares of the conditional senses that the smaller grammars keep.


def learn(settings: Settings, prepared: Prepared, runner: Runner, time_share: float) -> Learned:
    record = runner.store.made_once("inventory", lambda: take_inventory(settings, prepared))
    segmented, inventory = metla3_inventory.from_record(record)
    for reason in segmented.reasons:
        runner.explain(reason)
    run = Run(settings, regime_for(prepared.bitext), prepared, inventory, segmented.source_splits)
    bitext, own, asked = inventory.bitext, settings.metla3, runner.store.identity.asked.metla3
    if own.morphemes != asked.morphemes:
        runner.explain("The time limit is too short to look for morphemes.")
    if own.variations == 0 and asked.variations is None:
        runner.explain(
            "With so few steps or so little time, few contexts are tried and the chains do not vote."
        )

    assert settings.chains and own.variations is not None
    will_distil = own.variations and own.distil_steps
    explored = runner.search(run.exploring(), settings.chains, time_share * (0.4 if will_distil else 0.8))
    chains, best = len(explored.energies), explored.ranked([0])
    sentences, answers = bitext.source.sentences, None

    count = own.variations if runner.has_time_for(DISTILLING) else 0
    if variations := vary(bitext.source, count, np.random.default_rng([settings.seed, 1])):
        sentences, voters = (*sentences, *variations), explored.ranked(slice(run.regime.voters))
        tokens, holding = build.with_cues(inventory, sentences)
        answers = ask(voters, inventory, tokens, holding)
        if will_distil and runner.has_time_for(DISTILLING):
            log.info(f"Distilling what the chains agree on, over {len(variations):,} new sentences.")
            stage = run.distilling(voters, tokens, holding, answers)
            best = runner.search(stage, run.regime.distilling_chains(chains), 0.7 * time_share).ranked([0])

    grammar = run.grammar(best, sentences, answers)
    shares = _SMALLER[-1:] if settings.time_limit and not variations else _SMALLER
    grammars = [grammar, *pruned(grammar, bitext.source.spelt, bitext.target.spelt, shares)]
    candidates = [
        candidate(with_users_lines(grammar, prepared.guidance, bitext.source), prepared)
        for grammar in grammars
    ]
    return Learned(replace(settings, chains=chains), candidates, int(explored.energies.min()), explored.steps)


def candidate(grammar: Grammar, prepared: Prepared) -> Candidate:
    return Candidate(size(grammar), format_grammar(grammar), grammar)


def take_inventory(settings: Settings, prepared: Prepared) -> Record:
    own = settings.metla3
    assert own.contexts is not None
    guidance = prepared.guidance
    if guidance.start:
        segmented = segment_as(guidance.start, prepared)
    else:
        hinted = guidance.markers.union(guidance.translations, *guidance.classes.values())
        said = {fold(word) for phrase in guidance.translations.values() for word in phrase}
        segmented = segment(prepared.bitext, prepared.questions, own.morphemes, (hinted, said))
    inventory = Inventory.of(segmented.bitext, np.random.default_rng(settings.seed), 1 + own.contexts)
    return metla3_inventory.to_record(segmented, with_fixed_phrases(inventory, fixed_phrases(guidance)))


@dataclass(frozen=True)
class Run:
    settings: Settings
    regime: Regime
    prepared: Prepared
    inventory: Inventory
    splits: Splits

    @functools.cached_property
    def seeded(self) -> Seeded:
        return Seeded.of(self.inventory, self.settings.metla3.classes, self.prepared.guidance)

    def exploring(self) -> Stage:
        def plan(spread: Spread) -> Plan:
            return replace(plan_of(self.settings, spread), start_strictness=self.regime.strictness[0])

        examples = build.training_examples(self.inventory, self.regime.weight * build.FULL_WEIGHT)
        start = self.seeded.start
        footprint = build.footprint(start, examples.tokens)
        return Stage("metla3", Genome, footprint, plan, self._landscape(examples, start), self._draft)

    def distilling(self, voters: Genome, tokens: Tokens, holding: Holding, answers: Answers) -> Stage:
        def plan(spread: Spread) -> Plan:
            steps, strictness = self.settings.metla3.distil_steps or 1, self.regime.strictness[1]
            return Plan(spread, steps, self.settings.seed, *_DISTILLING_TEMPERATURES, 1.0, strictness)

        @functools.cache
        def draft() -> str:
            """A grammar that is half distilled is worse than the best chain."""
            return self._draft(Outcome(voters, np.zeros(1, int), 0))

        inventory, pairs = self.inventory, len(self.inventory.bitext)
        central = most_central(answers.outputs, inventory.bitext.target)
        consensus = [answers.output(*chosen) for chosen in list(enumerate(central.tolist()))[pairs:]]
        draws = votes_as_draws(
            answers.phrases, central[tokens.owners], inventory.usual_phrases()[tokens.words]
        )
        holding = holding.only(cues_in_use(voters, inventory) | inventory.cues.is_adjacent)
        layers = deal(inventory.cues, tokens, holding, draws.phrases[:, 0], _DISTILLING_LAYERS)
        examples = build.Examples(
            tokens,
            holding.only(layers != LEFT_OUT),
            [*inventory.bitext.target.sentences, *consensus],
            self.regime.distilling_weights(pairs, len(consensus)),
            draws,
        )
        leader = np.bincount(central[pairs:]).argmax()
        start = jax.tree.map(lambda array: array[..., leader, None], voters)
        footprint = build.footprint(start, tokens)
        return Stage(DISTILLING, Genome, footprint, plan, self._landscape(examples, start), lambda _: draft())

    def grammar(self, genome: Genome, sentences: Sequence[Ids], answers: Answers | None) -> Grammar:
        bitext = self.inventory.bitext
        grammar = replace(to_grammar(genome, 0, self.inventory, self.seeded.names), splits=self.splits)
        grammar = tidy(grammar, list(map(bitext.source.spell, sentences)), self.settings.metla3.senses)
        return with_confidences(grammar, bitext, sentences, answers)

    def _draft(self, outcome: Outcome) -> str:
        grammar = self.grammar(outcome.ranked([0]), self.inventory.bitext.source.sentences, None)
        return format_rules(
            "metla3",
            format_grammar(with_users_lines(grammar, self.prepared.guidance, self.inventory.bitext.source)),
            self.prepared.writing,
        )

    def _landscape(self, examples: build.Examples, start: Genome) -> Callable[[Plan], Landscape]:
        own = self.settings.metla3
        assert own.sense_cost is not None and own.class_cost is not None and own.group_cost is not None
        costs = build.Costs(
            own.sense_cost, own.class_cost, own.unit_cost, own.group_cost, self.regime.piece_cost
        )
        return lambda plan: build.make_landscape(
            self.inventory, examples, costs, start, Sizes.of(plan.spread, plan.steps), self.seeded.limits
        )
