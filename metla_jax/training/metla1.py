"""Training METLA-1: the size of the search, and the way from its best chains to one grammar."""

from dataclasses import asdict, replace

from metla_jax.models.bitext import Bitext
from metla_jax.models.blocks import make_buckets
from metla_jax.models.metla1.export import to_grammar
from metla_jax.models.metla1.landscape import Design, Metla1, make_landscape
from metla_jax.models.rounds import make_rounds
from metla_jax.rules.metla1.grammar import Grammar
from metla_jax.rules.metla1.tidy import size, tidy
from metla_jax.search.driver import Outcome, Plan
from metla_jax.search.sizing import block_size, bucket_cost, chain_factor
from metla_jax.training.settings import Settings

_STEPS = 8000
_ROUNDS = 256
_TIES_TO_TIDY = 16


def with_defaults(settings: Settings, bitext: Bitext) -> Settings:
    words = sum(map(len, bitext.source.sentences))
    chains = 1024 if words <= 400 else 256 if words <= 2000 else 128
    return replace(
        settings,
        model="metla1",
        chains=settings.chains or chains * chain_factor(),
        steps=settings.steps or _STEPS,
        start_temperature=settings.start_temperature or 0.7,
        end_temperature=settings.end_temperature or 0.05,
        survival=settings.survival or 0.9,
    )


def landscape(settings: Settings, bitext: Bitext, plan: Plan) -> Metla1:
    chains = plan.chains // plan.devices
    buckets, cases = make_buckets(bitext, block_size(chains), bucket_cost(chains, plan.steps))
    rounds = make_rounds(bitext.source, cases, _ROUNDS)
    return make_landscape(bitext, Design(**asdict(settings.metla1)), buckets, rounds)


def best_grammar(settings: Settings, bitext: Bitext, outcome: Outcome) -> Grammar:
    """Of the chains with the lowest energy, the one whose rules are shortest."""
    ties = range(min(_TIES_TO_TIDY, int((outcome.energies == outcome.energies[0]).sum())))
    grammars = (to_grammar(outcome.genomes, chain, settings.metla1.depth, bitext) for chain in ties)
    return min((tidy(grammar, bitext.source.spelt) for grammar in grammars), key=size)
