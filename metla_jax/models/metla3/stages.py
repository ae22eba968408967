"""METLA-3 has two searches: the chains explore the pairs, and one grammar is distilled from their vote."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import jax
import numpy as np

from metla_jax.lexical.bitext import Ids
from metla_jax.models.metla3 import build
from metla_jax.models.metla3.confidence import with_confidences
from metla_jax.models.metla3.consensus import Answers, cues_in_use, most_central, votes_as_draws
from metla_jax.models.metla3.cues import Holding
from metla_jax.models.metla3.defaults import Regime
from metla_jax.models.metla3.export import to_grammar
from metla_jax.models.metla3.genome import Genome
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.layers import LEFT_OUT, deal
from metla_jax.models.metla3.seeding import Seeded, with_users_lines
from metla_jax.models.metla3.settings import Metla3Settings
from metla_jax.models.metla3.tokens import Tokens
from metla_jax.models.prepared import Prepared
from metla_jax.models.segmenting import Splits
from metla_jax.models.settings import Settings
from metla_jax.models.stages import Stage, plan_of
from metla_jax.rules.metla3.grammar import Grammar
from metla_jax.rules.metla3.tidy import tidy
from metla_jax.search.driver import Outcome, Plan
from metla_jax.search.landscape import Landscape
from metla_jax.search.sizing import Sizes, Spread

DISTILLING = "distilling"
_DISTILLING_LAYERS = 18  # Fewer will do for the cues that the chains found useful, and steps are faster.
_DISTILLING_TEMPERATURES = 0.2, 0.02


@dataclass(frozen=True)
class Stages:
    """This class sets up both searches of one run, and turns their genomes into grammars."""

    settings: Settings
    regime: Regime
    prepared: Prepared
    inventory: Inventory
    splits: Splits

    @functools.cached_property
    def seeded(self) -> Seeded:
        return Seeded.of(self.inventory, self.settings.table(Metla3Settings).classes, self.prepared.guidance)

    def exploring(self) -> Stage:
        """Describes the search in which independent chains learn from the pairs."""

        def plan(spread: Spread) -> Plan:
            return replace(plan_of(self.settings, spread), start_strictness=self.regime.strictness[0])

        examples = build.training_examples(self.inventory, self.regime.weight * build.FULL_WEIGHT)
        start = self.seeded.start
        footprint = build.footprint(start, examples.tokens)
        return Stage("metla3", Genome, footprint, plan, self._landscape(examples, start), self.best_grammar)

    def distilling(self, voters: Genome, tokens: Tokens, holding: Holding, answers: Answers) -> Stage:
        """Describes the search that fits one grammar to the pairs and to the voters' most central answers."""

        def plan(spread: Spread) -> Plan:
            steps, strictness = (
                self.settings.table(Metla3Settings).distil_steps or 1,
                self.regime.strictness[1],
            )
            return Plan(spread, steps, self.settings.seed, *_DISTILLING_TEMPERATURES, 1.0, strictness)

        @functools.cache
        def draft() -> Grammar:
            """A grammar that is half distilled is worse than the best chain."""
            return self.best_grammar(Outcome(voters, np.zeros(1, int), 0))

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
        landscape = self._landscape(examples, start)
        return Stage(
            DISTILLING, Genome, footprint, plan, landscape, lambda _: draft(), follows_chains_setting=False
        )

    def grammar(self, genome: Genome, sentences: Sequence[Ids], answers: Answers | None) -> Grammar:
        """Returns the first chain's grammar, tidied on these sentences and with confidences."""
        bitext = self.inventory.bitext
        grammar = replace(to_grammar(genome, 0, self.inventory, self.seeded.names), splits=self.splits)
        grammar = tidy(
            grammar, list(map(bitext.source.spell, sentences)), self.settings.table(Metla3Settings).senses
        )
        return with_confidences(grammar, bitext, sentences, answers)

    def best_grammar(self, outcome: Outcome) -> Grammar:
        """Returns the best chain's grammar, with the user's lines put back."""
        grammar = self.grammar(outcome.ranked([0]), self.inventory.bitext.source.sentences, None)
        return with_users_lines(grammar, self.prepared.guidance, self.inventory.bitext.source)

    def _landscape(self, examples: build.Examples, start: Genome) -> Callable[[Plan], Landscape]:
        table = self.settings.table(Metla3Settings)
        assert table.sense_cost is not None and table.class_cost is not None and table.group_cost is not None
        costs = build.Costs(
            table.sense_cost, table.class_cost, table.unit_cost, table.group_cost, self.regime.piece_cost
        )
        return lambda plan: build.make_landscape(
            self.inventory, examples, costs, start, Sizes.of(plan.spread, plan.steps), self.seeded.limits
        )
