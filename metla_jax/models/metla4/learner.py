"""METLA-4's chains find links and then classes. The lines follow, and are weighed on held-out pairs."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from metla_jax.corpus.checks.learnable import sentence_pairs
from metla_jax.corpus.pairs import Pair
from metla_jax.models.learner import HeldOut, Learned, Learner
from metla_jax.models.metla4.classes.search import find_classes
from metla_jax.models.metla4.held_out import Folds
from metla_jax.models.metla4.inventory import Inventory, take_inventory
from metla_jax.models.metla4.knowledge import given_classes, given_translations, with_knowledge
from metla_jax.models.metla4.lines import learn_lines
from metla_jax.models.metla4.links.build import footprint_of
from metla_jax.models.metla4.links.landscape import Genome
from metla_jax.models.metla4.links.vote import Votes, voted_links
from metla_jax.models.metla4.naming import named_classes
from metla_jax.models.metla4.order import learn_order
from metla_jax.models.metla4.settings import Metla4Settings, for_classes, with_defaults
from metla_jax.models.metla4.tuning import tuned_weights, with_confidence
from metla_jax.models.prepared import Prepared
from metla_jax.models.settings import Settings
from metla_jax.models.stages import Runner, Stage, plan_of
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.seals import seals_of
from metla_jax.rules.metla4.statements import Example, OrderRule
from metla_jax.rules.metla4.weights import Tuning
from metla_jax.search.driver import Outcome
from metla_jax.text.markup import without_markup
from metla_jax.text.placeholders import STAND_IN

log = logging.getLogger("metla_jax")

_MOST_VOTERS = 1024
_TUNING = "tuning"


@dataclass(frozen=True)
class _Analysis:
    """An analysis has what the chains found, from which a grammar can be made for any of the pairs."""

    prepared: Prepared
    inventory: Inventory
    table: Metla4Settings
    votes: Sequence[Votes]
    classes: Mapping[str, str]
    order: Sequence[OrderRule] = ()

    def examples(self, numbers: Sequence[int] | None = None) -> list[Example]:
        bitext, pairs = self.inventory.bitext, self.prepared.pairs
        return [
            Example(
                bitext.source.spelt[number],
                bitext.target.spelt[number],
                tuple(sorted(self.votes[number])),
                # A pair with placeholders is found by its pieces, whatever values it has.
                ("", "")
                if STAND_IN.search(pairs[number].source)
                else (pairs[number].source, pairs[number].target),
            )
            for number in (range(len(pairs)) if numbers is None else numbers)
        ]

    def grammar(self, numbers: Sequence[int] | None = None) -> Grammar:
        votes = self.votes if numbers is None else [self.votes[number] for number in numbers]
        learned = learn_lines(self.examples(numbers), votes, self.classes, self.order, self.table.phrases)
        resources = with_knowledge(learned, self.prepared.guidance, dict(self.classes))
        if numbers is None:
            as_wholes = (Example((), (), (), pair) for pair in self.prepared.altered)
            resources = replace(resources, examples=(*resources.examples, *as_wholes))
        start = self.prepared.guidance.start
        splits = {**(start.splits if start else {}), **self.inventory.splits}
        known = {item for source in resources.entries for item in source}.union(resources.classes)
        return Grammar(
            resources, splits={w: p for w, p in splits.items() if w not in known and known.issuperset(p)}
        )


def learn(settings: Settings, prepared: Prepared, runner: Runner, time_share: float) -> Learned:
    """Searches for links and for classes, and then tunes and tests the grammar on held-out pairs."""
    table, guidance = settings.table(Metla4Settings), prepared.guidance
    given = given_translations(guidance)
    inventory = Inventory.of_record(
        runner.made_once("pieces", lambda: take_inventory(prepared, table.morphemes, given).record())
    )
    for reason in inventory.reasons:
        runner.explain(reason)
    sources, targets = inventory.bitext.source.spelt, inventory.bitext.target.spelt
    hinted = given_classes(guidance, len(sources))

    def linked(outcome: Outcome) -> _Analysis:
        choices = np.asarray(outcome.ranked(outcome.even_ranks(_MOST_VOTERS)).choices)
        votes = voted_links(inventory.bitext, inventory.landscape, choices)
        unsorted = dict.fromkeys(inventory.bitext.source.vocabulary[1:], 0)
        return _Analysis(prepared, inventory, table, votes, named_classes(unsorted, ["word"], sources))

    stage = Stage(
        "links",
        Genome,
        footprint_of(inventory.landscape),
        partial(plan_of, settings),
        lambda _: inventory.landscape,
        lambda outcome: linked(outcome).grammar(),
    )
    assert settings.chains
    outcome = runner.search(stage, settings.chains, 0.25 * time_share)
    analysis = linked(outcome)

    def sorted_by(numbers: Mapping[str, int]) -> _Analysis:
        return replace(analysis, classes=named_classes(numbers, list(hinted), sources))

    found = find_classes(
        sources,
        targets,
        [sorted(votes) for votes in analysis.votes],
        hinted,
        table.classes,
        for_classes(settings, prepared.bitext, len(inventory.bitext.source.vocabulary)),
        runner,
        0.3 * time_share,
        lambda numbers: sorted_by(numbers).grammar(),
    )
    analysis = sorted_by(found.of_word)
    order = learn_order(analysis.examples(), analysis.classes, table.order_rules, guidance.markers)
    analysis = replace(analysis, order=order)
    tuning, held_out = _tuned(analysis, runner)
    grammar = replace(analysis.grammar(), tuning=tuning)
    chains, energy = len(outcome.energies), int(outcome.energies.min())
    return Learned(
        replace(settings, chains=chains),
        [grammar, _without_phrases(grammar)],
        energy,
        outcome.steps,
        held_out,
    )


def _tuned(analysis: _Analysis, runner: Runner) -> tuple[Tuning, list[HeldOut]]:
    """Fits the weights on some held-out pairs, and tests them on the next. In the end, all of them count."""

    def may_go_on() -> bool:
        runner.stop_if_asked()
        return runner.has_time_for(_TUNING)

    if not (words := analysis.table.held_out_words or 0):
        return Tuning(), []
    log.info("Trying the rules on held-out pairs.")
    folds = Folds(analysis.prepared, words, analysis.grammar)
    first = list(folds.trials(Tuning(), words // 2, may_go_on))
    if not first:
        runner.explain(
            "There was no time, or no pair, to hold out. The weights are the usual ones, with no estimate."
        )
    second = list(folds.trials(Tuning(tuned_weights(first)), words // 2, may_go_on))
    # A pair that was tuned on, as in a small corpus, is judged by its translation before that.
    tested = {trial.number: trial for trial in (*second, *first)}
    tuning = with_confidence(Tuning(tuned_weights([*first, *second])), list(tested.values()))
    return tuning, folds.held_out(list(tested.values()))


def _without_phrases(grammar: Grammar) -> Grammar:
    """Leaves the learned phrases to the examples. Their seals go too, or they would count as deleted."""
    resources = grammar.resources
    phrases = {s: line for s, line in resources.entries.items() if len(s) > 1 and s not in resources.binding}
    entries = {source: line for source, line in resources.entries.items() if source not in phrases}
    seals = resources.seals.difference(seals_of(phrases, (), {}, {}))
    return replace(grammar, resources=replace(resources, entries=entries, seals=seals))


class Metla4Learner(Learner):
    """METLA-4 learns in two searches, and keeps its pairs."""

    settings_type = Metla4Settings
    with_defaults = staticmethod(with_defaults)
    learn = staticmethod(learn)
    usual_wrong_share = 1.0

    def kept_pairs(self, grammar: Grammar) -> list[Pair]:
        examples = [example for example in grammar.resources.examples if all(example.written)]
        wholes = (Pair(*map(without_markup, example.written)) for example in examples if not example.source)
        parts = {part for part, _ in sentence_pairs((pair, 0) for pair in wholes)}
        return [Pair(*e.written) for e in examples if not e.source or e.written not in parts]
