"""METLA-1 is trained by one search, whose best chains give the grammar."""

from dataclasses import asdict, replace
from functools import partial

from metla_jax.models.blocks import make_buckets
from metla_jax.models.confidence import word_confidences
from metla_jax.models.learner import Learned, Learner
from metla_jax.models.metla1.genome import Genome
from metla_jax.models.metla1.landscape import Design, Metla1, footprint, make_landscape
from metla_jax.models.metla1.seeding import Seeded
from metla_jax.models.metla1.settings import Metla1Settings, with_defaults
from metla_jax.models.prepared import Prepared
from metla_jax.models.rounds import Rounds
from metla_jax.models.settings import Settings
from metla_jax.models.stages import Runner, Stage, plan_of
from metla_jax.rules.metla1.grammar import MAIN, Grammar
from metla_jax.rules.metla1.tidy import size, tidy
from metla_jax.search.driver import Outcome, Plan
from metla_jax.search.sizing import Sizes

_ROUNDS = 256
_TIES_TO_TIDY = 16


def learn(settings: Settings, prepared: Prepared, runner: Runner, time_share: float) -> Learned:
    """Runs the search. Unless hints shape the rules, two smaller grammars follow the best one."""
    assert settings.chains
    seeded, sentences = seed(settings, prepared), prepared.bitext.source.spelt
    outcome = runner.search(stage(settings, prepared, seeded), settings.chains, time_share)
    grammars = [best := _best_grammar(seeded, outcome)]
    if not prepared.guidance.shapes_the_rules:
        plain_rules = {name: rule._replace(dictionary=MAIN) for name, rule in best.rules.items()}
        plain = replace(best, rules=plain_rules, confidences={})
        grammars += [tidy(plain, sentences), tidy(best.word_for_word(), sentences)]
    picked = replace(settings, chains=len(outcome.energies))
    return Learned(picked, [*grammars], int(outcome.energies.min()), outcome.steps)


def seed(settings: Settings, prepared: Prepared) -> Seeded:
    """Works out the genome's sizes and where the search begins."""
    design = Design(**asdict(settings.table(Metla1Settings)), targets=len(prepared.bitext.target.vocabulary))
    return Seeded.of(prepared.bitext, design, prepared.guidance)


def stage(settings: Settings, prepared: Prepared, seeded: Seeded) -> Stage:
    """Describes the search for the runner."""
    bitext, design = seeded.bitext, seeded.design

    def landscape(plan: Plan) -> Metla1:
        sizes = Sizes.of(plan.spread, plan.steps)
        buckets, cases = make_buckets(bitext, sizes.block, sizes.bucket_cost)
        return make_landscape(
            bitext, design, buckets, Rounds.of(seeded.dependence, cases, _ROUNDS), seeded.guide
        )

    draft = partial(_best_grammar, seeded)
    return Stage("metla1", Genome, footprint(bitext, design), partial(plan_of, settings), landscape, draft)


def _best_grammar(seeded: Seeded, outcome: Outcome) -> Grammar:
    """Returns the shortest grammar among the chains with the lowest energy, with its confidences."""
    ties = min(_TIES_TO_TIDY, int((outcome.energies == outcome.energies.min()).sum()))
    genomes = outcome.ranked(slice(ties))
    best = min((seeded.grammar(genomes, chain) for chain in range(ties)), key=size)
    return replace(
        best,
        confidences={**best.confidences, **word_confidences(seeded.bitext, outcome, seeded.untidied_grammar)},
    )


class Metla1Learner(Learner):
    """METLA-1 learns in one search."""

    settings_type = Metla1Settings
    with_defaults = staticmethod(with_defaults)
    learn = staticmethod(learn)
