"""Training METLA-1: the size of the search, and the way from its best chains to one grammar."""

from dataclasses import asdict, replace
from functools import partial

from metla_jax.lexical.bitext import Bitext
from metla_jax.models.blocks import make_buckets
from metla_jax.models.confidence import word_confidences
from metla_jax.models.metla1.genome import Genome
from metla_jax.models.metla1.landscape import Design, Metla1, footprint, make_landscape
from metla_jax.models.metla1.seeding import Seeded
from metla_jax.models.prepared import Prepared
from metla_jax.models.rounds import Rounds
from metla_jax.rules.document import format_rules
from metla_jax.rules.metla1 import edits
from metla_jax.rules.metla1.grammar import MAIN, Grammar
from metla_jax.rules.metla1.text import format_grammar
from metla_jax.rules.metla1.tidy import size, tidy
from metla_jax.search.driver import Outcome, Plan
from metla_jax.search.sizing import Sizes
from metla_jax.training.run.runner import Candidate, Learned, Runner, Stage, plan_of
from metla_jax.training.settings import Settings

__all__ = ["candidate", "edits", "learn", "with_defaults"]

_STEPS = 8000
_ROUNDS = 256
_TIES_TO_TIDY = 16


def with_defaults(settings: Settings, bitext: Bitext, chain_factor: int) -> Settings:
    words = sum(map(len, bitext.source.sentences))
    chains = 1024 if words <= 400 else 512 if words <= 2000 else 256 if words <= 10_000 else 128
    return replace(
        settings,
        model="metla1",
        chains=settings.chains or chains * chain_factor,
        steps=settings.steps or _STEPS,
        start_temperature=settings.start_temperature or 0.7,
        end_temperature=settings.end_temperature or 0.05,
        survival=settings.survival or (1.0 if settings.search in ("tempering", "genetic") else 0.9),
    )


def learn(settings: Settings, prepared: Prepared, runner: Runner, time_share: float) -> Learned:
    assert settings.chains
    seeded, sentences = seed(settings, prepared), prepared.bitext.source.spelt
    outcome = runner.search(stage(settings, prepared, seeded), settings.chains, time_share)
    grammars = [best := _best_grammar(seeded, outcome)]
    if not prepared.guidance.shapes_the_rules:
        plain_rules = {name: rule._replace(dictionary=MAIN) for name, rule in best.rules.items()}
        plain = replace(best, rules=plain_rules, confidences={})
        grammars += [tidy(plain, sentences), tidy(best.word_for_word(), sentences)]
    candidates = [candidate(grammar, prepared) for grammar in grammars]
    picked = replace(settings, chains=len(outcome.energies))
    return Learned(picked, candidates, int(outcome.energies.min()), outcome.steps)


def seed(settings: Settings, prepared: Prepared) -> Seeded:
    design = Design(**asdict(settings.metla1), targets=len(prepared.bitext.target.vocabulary))
    return Seeded.of(prepared.bitext, design, prepared.guidance)


def stage(settings: Settings, prepared: Prepared, seeded: Seeded) -> Stage:
    bitext, design = seeded.bitext, seeded.design

    def landscape(plan: Plan) -> Metla1:
        sizes = Sizes.of(plan.spread, plan.steps)
        buckets, cases = make_buckets(bitext, sizes.block, sizes.bucket_cost)
        return make_landscape(
            bitext, design, buckets, Rounds.of(seeded.dependence, cases, _ROUNDS), seeded.guide
        )

    def draft(outcome: Outcome) -> str:
        return format_rules(
            "metla1", candidate(_best_grammar(seeded, outcome), prepared).sections, prepared.writing
        )

    return Stage("metla1", Genome, footprint(bitext, design), partial(plan_of, settings), landscape, draft)


def candidate(grammar: Grammar, prepared: Prepared) -> Candidate:
    return Candidate(size(grammar), format_grammar(grammar, prepared.bitext.source.spelt), grammar)


def _best_grammar(seeded: Seeded, outcome: Outcome) -> Grammar:
    """Of the chains with the lowest energy, the one whose rules are shortest."""
    ties = min(_TIES_TO_TIDY, int((outcome.energies == outcome.energies.min()).sum()))
    genomes = outcome.ranked(slice(ties))
    best = min((seeded.grammar(genomes, chain) for chain in range(ties)), key=size)
    return replace(
        best,
        confidences={**best.confidences, **word_confidences(seeded.bitext, outcome, seeded.whole_grammar)},
    )
