"""Training METLA-1: the size of the search, and the way from its best chains to one grammar."""

from collections import Counter
from dataclasses import asdict, replace

import numpy as np

from metla_jax.models.bitext import Bitext
from metla_jax.models.blocks import make_buckets
from metla_jax.models.metla1.export import to_grammar
from metla_jax.models.metla1.landscape import Design, Metla1, Rounds, make_landscape
from metla_jax.rules.metla1.grammar import MAIN, Grammar
from metla_jax.rules.metla1.text import format_grammar
from metla_jax.rules.metla1.tidy import size, tidy
from metla_jax.search.driver import Outcome, Plan
from metla_jax.search.sizing import block_size, bucket_cost, chain_factor
from metla_jax.training.prepare import Prepared
from metla_jax.training.runner import Candidate, Learned, Runner
from metla_jax.training.settings import Settings

_STEPS = 8000
_ROUNDS = 256
_TIES_TO_TIDY = 16
_VOTERS = 8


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


def learn(settings: Settings, prepared: Prepared, runner: Runner, time_share: float) -> Learned:
    bitext, sentences = prepared.bitext, prepared.bitext.source.spelt
    plan = runner.plan(settings, time_share)
    outcome = runner.search(landscape(settings, bitext, plan), plan)
    best = _best_grammar(settings, bitext, outcome)
    plain_rules = {name: rule._replace(dictionary=MAIN) for name, rule in best.rules.items()}
    smaller = tidy(replace(best, rules=plain_rules), sentences), tidy(best.word_for_word(), sentences)
    best = replace(best, confidences=_confidences(settings, bitext, outcome))
    candidates = [
        Candidate(size(grammar), format_grammar(grammar, sentences)) for grammar in (best, *smaller)
    ]
    return Learned(settings, candidates, int(outcome.energies[0]), outcome.steps)


def landscape(settings: Settings, bitext: Bitext, plan: Plan) -> Metla1:
    chains = plan.chains // plan.devices
    buckets, cases = make_buckets(bitext, block_size(chains), bucket_cost(chains, plan.steps))
    rounds = Rounds.of(bitext.source, cases, _ROUNDS)
    return make_landscape(bitext, Design(**asdict(settings.metla1)), buckets, rounds)


def _best_grammar(settings: Settings, bitext: Bitext, outcome: Outcome) -> Grammar:
    """Of the chains with the lowest energy, the one whose rules are shortest."""
    ties = range(min(_TIES_TO_TIDY, int((outcome.energies == outcome.energies[0]).sum())))
    grammars = (to_grammar(outcome.genomes, chain, settings.metla1.depth, bitext) for chain in ties)
    return min((tidy(grammar, bitext.source.spelt) for grammar in grammars), key=size)


def _confidences(settings: Settings, bitext: Bitext, outcome: Outcome) -> dict[str, float]:
    """Each word's part in the chance that chains from across the population get its sentences right."""
    chains = np.linspace(0, len(outcome.energies) - 1, _VOTERS).astype(int).tolist()
    voters = [to_grammar(outcome.genomes, chain, settings.metla1.depth, bitext) for chain in chains]
    right: Counter[str] = Counter()
    seen: Counter[str] = Counter()
    for source, target in zip(bitext.source.spelt, bitext.target.spelt, strict=True):
        right.update(dict.fromkeys(source, sum(tuple(voter.translate(source)) == target for voter in voters)))
        seen.update(dict.fromkeys(source, _VOTERS))
    length = np.mean([len(source) for source in bitext.source.sentences])
    return {word: round(((right[word] + 1) / (seen[word] + _VOTERS)) ** (1 / length), 2) for word in seen}
