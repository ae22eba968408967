"""METLA-2 is trained by one search, whose best chain gives the grammar."""

from dataclasses import replace
from functools import partial

from metla_jax.lexical.links.dice import correlation_dictionary
from metla_jax.models.confidence import word_confidences
from metla_jax.models.learner import BriefSearch, Learned, Learner
from metla_jax.models.metla2 import build
from metla_jax.models.metla2.genome import Genome
from metla_jax.models.metla2.landscape import Metla2
from metla_jax.models.metla2.padding import ONE_BLOCK, padded
from metla_jax.models.metla2.seeding import LONGEST_SENTENCE, Seeded, Shape
from metla_jax.models.metla2.settings import Metla2Settings, with_defaults
from metla_jax.models.prepared import Prepared
from metla_jax.models.settings import Settings
from metla_jax.models.stages import Runner, Stage, plan_of
from metla_jax.rules.interpreter import Interpreter
from metla_jax.rules.metla2 import edits
from metla_jax.rules.metla2.grammar import Grammar
from metla_jax.search.driver import Outcome, Plan
from metla_jax.search.sizing import Sizes, Spread

_POLISHING_STEPS_A_WORD = 16
_BRIEF_CHAINS, _BRIEF_STEPS = 64, 10_000
_SURE = 0.97  # A confidence that is not worth writing down.


def learn(settings: Settings, prepared: Prepared, runner: Runner, time_share: float) -> Learned:
    """Runs the search, and returns the best grammar with a confidence for each doubtful word."""
    assert settings.chains
    seeded = seed(settings, prepared)
    if skipped := len(prepared.bitext) - len(seeded.bitext):
        runner.explain(
            f"{skipped:,} pairs have over {LONGEST_SENTENCE} words, and teach metla2 only their words."
        )
    outcome = runner.search(stage(settings, prepared, seeded), settings.chains, time_share)
    grammar = best_grammar(seeded, prepared, outcome)
    for word, trust in word_confidences(seeded.bitext, outcome, seeded.untidied_grammar).items():
        grammar = edits.with_confidence(grammar, frozenset([word]), trust if trust < _SURE else 1.0)
    picked = replace(settings, chains=len(outcome.energies))
    return Learned(picked, [grammar], int(outcome.energies.min()), outcome.steps)


def learn_briefly(
    asked: Settings, prepared: Prepared, search: BriefSearch, voters: int
) -> tuple[Learned, list[Interpreter]]:
    """Searches arrays that are padded to a few shapes, so that a growing corpus seldom compiles again."""
    sized = replace(asked, chains=asked.chains or _BRIEF_CHAINS, steps=asked.steps or _BRIEF_STEPS)
    settings = with_defaults(sized, prepared.bitext, 1)
    seeded = seed(settings, prepared)
    outcome = search(stage(settings, prepared, seeded, is_padded=True), settings)
    best, genomes = (
        best_grammar(seeded, prepared, outcome),
        outcome.ranked(ranks := outcome.even_ranks(voters)),
    )
    learned = Learned(settings, [best], int(outcome.energies.min()), outcome.steps)
    return learned, [seeded.untidied_grammar(genomes, chain) for chain in range(len(ranks))]


def seed(settings: Settings, prepared: Prepared) -> Seeded:
    """Works out the pairs to search and the genomes to begin with."""
    table = settings.table(Metla2Settings)
    shape = Shape(table.senses, table.features, table.passes, table.start == "dice")
    return Seeded.of(prepared.bitext, shape, prepared.guidance, settings.seed)


def stage(settings: Settings, prepared: Prepared, seeded: Seeded, is_padded: bool = False) -> Stage:
    """Describes the search for the runner. With `is_padded`, its arrays have one of a few shapes."""
    table = settings.table(Metla2Settings)
    assert table.slot_cost is not None and table.sense_cost is not None and table.form_cost is not None
    costs = build.Costs(table.fragment_cost, table.slot_cost, table.sense_cost, table.form_cost)

    words = max(sum(map(len, seeded.bitext.source.sentences)), 250)

    def plan(spread: Spread) -> Plan:
        return replace(plan_of(settings, spread), polishing=_POLISHING_STEPS_A_WORD * words)

    def landscape(plan: Plan) -> Metla2:
        sizes = ONE_BLOCK if is_padded else Sizes.of(plan.spread, plan.steps)
        exact = build.make_landscape(seeded.bitext, seeded.chances, seeded.start, costs, seeded.passes, sizes)
        return padded(exact) if is_padded else exact

    footprint = build.footprint(seeded.bitext, seeded.start.genomes)
    return Stage("metla2", Genome, footprint, plan, landscape, partial(best_grammar, seeded, prepared))


def best_grammar(seeded: Seeded, prepared: Prepared, outcome: Outcome) -> Grammar:
    """Returns the best chain's grammar. Words that only long sentences have join the commonest kind."""
    grammar = seeded.grammar(outcome.ranked([0]), 0)
    if missing := [word for word in prepared.bitext.source.vocabulary[1:] if word not in grammar.senses]:
        kinds = [grammar.kind_of(word) for word in grammar.senses]
        like = list(grammar.senses)[kinds.index(max(dict.fromkeys(kinds), key=kinds.count))]
        phrases = correlation_dictionary(prepared.bitext) | dict(prepared.guidance.translations)
        for word in missing:
            grammar = edits.with_word(grammar, word, like, phrases[word])
    return grammar


class Metla2Learner(Learner):
    """METLA-2 learns in one search, whose stalled chains start again."""

    settings_type = Metla2Settings
    with_defaults = staticmethod(with_defaults)
    learn = staticmethod(learn)
    learn_briefly = staticmethod(learn_briefly)
