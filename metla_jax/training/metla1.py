"""Training METLA-1: the size of the search, and the way from its best chains to one grammar."""

from collections import Counter
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from metla_jax.models.bitext import Bitext
from metla_jax.models.blocks import make_buckets
from metla_jax.models.metla1.export import to_grammar
from metla_jax.models.metla1.genome import Genome
from metla_jax.models.metla1.landscape import Design, Metla1, footprint, make_landscape
from metla_jax.models.metla1.rounds import Rounds
from metla_jax.rules.metla1.grammar import MAIN, Grammar
from metla_jax.rules.metla1.text import format_grammar
from metla_jax.rules.metla1.tidy import size, tidy
from metla_jax.rules.translator import format_rules
from metla_jax.search.driver import Outcome, Plan
from metla_jax.search.sizing import Sizes
from metla_jax.training.prepare import Prepared
from metla_jax.training.runner import Candidate, Learned, Runner, Stage, plan_of
from metla_jax.training.settings import Settings

_STEPS = 8000
_ROUNDS = 256
_TIES_TO_TIDY = 16
_VOTERS = 8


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
        survival=settings.survival or 0.9,
    )


def learn(settings: Settings, prepared: Prepared, runner: Runner, time_share: float) -> Learned:
    bitext, sentences = prepared.bitext, prepared.bitext.source.spelt
    assert settings.chains
    outcome = runner.search(stage(settings, prepared), settings.chains, time_share)
    best = _best_grammar(settings, bitext, outcome)
    plain_rules = {name: rule._replace(dictionary=MAIN) for name, rule in best.rules.items()}
    plain = replace(best, rules=plain_rules, confidences={})
    grammars = best, tidy(plain, sentences), tidy(best.word_for_word(), sentences)
    candidates = [Candidate(size(grammar), format_grammar(grammar, sentences)) for grammar in grammars]
    picked = replace(settings, chains=len(outcome.energies))
    return Learned(picked, candidates, int(outcome.energies.min()), outcome.steps)


def stage(settings: Settings, prepared: Prepared) -> Stage:
    bitext, design = (
        prepared.bitext,
        Design(**asdict(settings.metla1), targets=len(prepared.bitext.target.vocabulary)),
    )

    def landscape(plan: Plan) -> Metla1:
        sizes = Sizes.of(plan.spread, plan.steps)
        buckets, cases = make_buckets(bitext, sizes.block, sizes.bucket_cost)
        return make_landscape(bitext, design, buckets, Rounds.of(bitext.source, cases, _ROUNDS))

    def draft(outcome: Outcome) -> str:
        sections = format_grammar(_best_grammar(settings, bitext, outcome), bitext.source.spelt)
        return format_rules("metla1", sections, prepared.writing)

    return Stage("metla1", Genome, footprint(bitext, design), partial(plan_of, settings), landscape, draft)


def _best_grammar(settings: Settings, bitext: Bitext, outcome: Outcome) -> Grammar:
    """Of the chains with the lowest energy, the one whose rules are shortest."""
    ties = min(_TIES_TO_TIDY, int((outcome.energies == outcome.energies.min()).sum()))
    genomes = outcome.ranked(slice(ties))
    grammars = (to_grammar(genomes, chain, settings.metla1.depth, bitext) for chain in range(ties))
    best = min((tidy(grammar, bitext.source.spelt) for grammar in grammars), key=size)
    return replace(best, confidences=_confidences(settings, bitext, outcome))


def _confidences(settings: Settings, bitext: Bitext, outcome: Outcome) -> dict[str, float]:
    """Each word's part in the chance that chains from across the population get its sentences right."""
    genomes = outcome.ranked(np.linspace(0, len(outcome.energies) - 1, _VOTERS).astype(int))
    voters = [to_grammar(genomes, chain, settings.metla1.depth, bitext) for chain in range(_VOTERS)]
    right: Counter[str] = Counter()
    seen: Counter[str] = Counter()
    for source, target in zip(bitext.source.spelt, bitext.target.spelt, strict=True):
        right.update(dict.fromkeys(source, sum(tuple(voter.translate(source)) == target for voter in voters)))
        seen.update(dict.fromkeys(source, _VOTERS))
    length = np.mean([len(source) for source in bitext.source.sentences])
    return {word: round(((right[word] + 1) / (seen[word] + _VOTERS)) ** (1 / length), 2) for word in seen}
