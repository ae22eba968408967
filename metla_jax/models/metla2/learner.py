"""Training METLA-2: the size of the search, and the way from its best chains to one grammar."""

from dataclasses import replace
from typing import Any

import numpy as np

from metla_jax.lexical.bitext import Bitext
from metla_jax.lexical.links.dice import correlation_dictionary
from metla_jax.models.confidence import word_confidences
from metla_jax.models.metla2 import build
from metla_jax.models.metla2.genome import Genome
from metla_jax.models.metla2.landscape import Metla2
from metla_jax.models.metla2.padding import ONE_BLOCK, padded
from metla_jax.models.metla2.seeding import LONGEST_SENTENCE, Seeded, Shape
from metla_jax.models.prepared import Prepared
from metla_jax.rules.document import format_rules
from metla_jax.rules.metla2 import edits
from metla_jax.rules.metla2.grammar import Grammar
from metla_jax.rules.metla2.text import format_grammar
from metla_jax.rules.metla2.tidy import size
from metla_jax.search.driver import Outcome, Plan
from metla_jax.search.sizing import Sizes, Spread
from metla_jax.training.run.runner import Candidate, Learned, Runner, Stage, plan_of
from metla_jax.training.settings import Settings

__all__ = ["candidate", "edits", "learn", "with_defaults"]

_FULL_PRICE_WORDS, _LEAST_PRICE = 1100, 0.2  # A rule has less to gain in a small corpus, so it costs less.
_TEMPERATURES = 0.28, 0.06
_POLISHING_STEPS_A_WORD = 16
_SURE = 0.97  # A confidence that is not worth writing down.
_COSTS = {"slot_cost": 1.0, "sense_cost": 1.5, "form_cost": 0.35}


def with_defaults(settings: Settings, bitext: Bitext, chain_factor: int) -> Settings:
    words, own = sum(map(len, bitext.source.sentences)), settings.metla2
    scale = float(np.clip(words / _FULL_PRICE_WORDS, _LEAST_PRICE, 1))
    costs: dict[str, Any] = {
        name: round(cost * scale, 2) for name, cost in _COSTS.items() if getattr(own, name) is None
    }
    hot, cold = (round(temperature * scale, 3) for temperature in _TEMPERATURES)
    chains = 128 if words <= 3000 else 64 if words <= 20_000 else 32
    patience = max(600, 20 * len(bitext.source.vocabulary))
    return replace(
        settings,
        model="metla2",
        chains=settings.chains or chains * chain_factor,
        steps=settings.steps
        or int(round(np.interp(words, [1000, 3000, 20_000], [40_000, 20_000, 10_000]), -3)),
        start_temperature=settings.start_temperature or max(hot, settings.end_temperature or 0),
        end_temperature=settings.end_temperature or min(cold, settings.start_temperature or cold),
        survival=settings.survival or 1.0,
        restart_after=patience if settings.restart_after is None else settings.restart_after,
        metla2=replace(own, **costs),
    )


def learn(settings: Settings, prepared: Prepared, runner: Runner, time_share: float) -> Learned:
    assert settings.chains
    seeded = seed(settings, prepared)
    if skipped := len(prepared.bitext) - len(seeded.bitext):
        runner.explain(
            f"{skipped:,} pairs have over {LONGEST_SENTENCE} words, and teach metla2 only their words."
        )
    outcome = runner.search(stage(settings, prepared, seeded), settings.chains, time_share)
    grammar = best_grammar(seeded, prepared, outcome)
    for word, trust in word_confidences(seeded.bitext, outcome, seeded.whole_grammar).items():
        grammar = edits.with_confidence(grammar, frozenset([word]), trust if trust < _SURE else 1.0)
    picked = replace(settings, chains=len(outcome.energies))
    return Learned(picked, [candidate(grammar, prepared)], int(outcome.energies.min()), outcome.steps)


def seed(settings: Settings, prepared: Prepared) -> Seeded:
    own = settings.metla2
    shape = Shape(own.senses, own.features, own.passes, own.start == "dice")
    return Seeded.of(prepared.bitext, shape, prepared.guidance, settings.seed)


def stage(settings: Settings, prepared: Prepared, seeded: Seeded, is_padded: bool = False) -> Stage:
    own = settings.metla2
    assert own.slot_cost is not None and own.sense_cost is not None and own.form_cost is not None
    costs = build.Costs(own.fragment_cost, own.slot_cost, own.sense_cost, own.form_cost)

    words = max(sum(map(len, seeded.bitext.source.sentences)), 250)

    def plan(spread: Spread) -> Plan:
        return replace(plan_of(settings, spread), polishing=_POLISHING_STEPS_A_WORD * words)

    def landscape(plan: Plan) -> Metla2:
        sizes = ONE_BLOCK if is_padded else Sizes.of(plan.spread, plan.steps)
        exact = build.make_landscape(seeded.bitext, seeded.chances, seeded.start, costs, seeded.passes, sizes)
        return padded(exact) if is_padded else exact

    def draft(outcome: Outcome) -> str:
        return format_rules(
            "metla2", candidate(best_grammar(seeded, prepared, outcome), prepared).sections, prepared.writing
        )

    footprint = build.footprint(seeded.bitext, seeded.start.genomes)
    return Stage("metla2", Genome, footprint, plan, landscape, draft)


def candidate(grammar: Grammar, prepared: Prepared) -> Candidate:
    return Candidate(size(grammar), format_grammar(grammar, prepared.bitext.source.spelt), grammar)


def best_grammar(seeded: Seeded, prepared: Prepared, outcome: Outcome) -> Grammar:
    """With the words that only long sentences have, as the commonest kind of word."""
    grammar = seeded.grammar(outcome.ranked([0]), 0)
    if missing := [word for word in prepared.bitext.source.vocabulary[1:] if word not in grammar.senses]:
        kinds = [grammar.kind_of(word) for word in grammar.senses]
        like = list(grammar.senses)[kinds.index(max(dict.fromkeys(kinds), key=kinds.count))]
        phrases = correlation_dictionary(prepared.bitext) | dict(prepared.guidance.translations)
        for word in missing:
            grammar = edits.with_word(grammar, word, like, phrases[word])
    return grammar
