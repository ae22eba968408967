"""Everything is learned here from the answers that the questionnaire's grammar parses."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import NamedTuple

from metla_jax.elicit.answers import Answer
from metla_jax.elicit.questions.diagnostics import Diagnostics
from metla_jax.elicit.questions.questionnaire import Questionnaire
from metla_jax.elicit.questions.source_grammar import CONTENT
from metla_jax.elicit.transfer.conditions import decide
from metla_jax.elicit.transfer.genders import Particles, behaviours, best_genders, is_gender, with_genders
from metla_jax.elicit.transfer.morphology.words import WordForms
from metla_jax.elicit.transfer.observations import Observations, observe
from metla_jax.elicit.transfer.orders import Orders
from metla_jax.elicit.transfer.particles import learn_particles
from metla_jax.lexical.classes.by_behaviour import Classes, cluster, merged

_GENDER_ROUNDS = 5


class Transfer(NamedTuple):
    """This holds all that was learned about the speaker's language, and what it was learned from."""

    seen: Observations
    genders: Classes
    words: dict[str, WordForms]  # By category.
    particles: Particles
    orders: Orders


def learn_transfer(questionnaire: Questionnaire, answers: Sequence[Answer]) -> Transfer:
    """Learns forms without genders, which shows the nouns that conflict, and then again with them.

    Verbs take longest, so they wait until the other words have said what they can about the genders.
    """
    prior, seen = questionnaire.diagnostics, observe(questionnaire, answers)
    verbs, others = seen.forms.keys() & {"V"}, [category for category in seen.forms if category != "V"]
    classed = _classed(seen, Classes())
    words, particles = _words(classed, others, prior), _particles(classed, prior)
    if not (genders := cluster(habits := behaviours(seen, words, particles, prior.likeliest))).of:
        words |= _words(classed, verbs, prior)
        if not (genders := cluster(habits := behaviours(seen, words, particles, prior.likeliest))).of:
            return Transfer(seen, genders, words, particles, Orders(classed.phrases, seen.silent, prior))
    lemmas = {(category, form.lemma) for category, forms in seen.forms.items() for form in forms}
    bearers = [p for p in questionnaire.grammar.productions if p.bearer and (p.category, p.lemma) in lemmas]
    for _ in range(_GENDER_ROUNDS):
        classed = _classed(seen, used := genders)
        words, particles = _words(classed, others, prior), _particles(classed, prior)
        if not _agree_in_gender(words, particles):
            break
        genders = merged(best_genders(used, seen, words, particles, bearers, may_found=True), habits)
        if genders.of == used.of:
            break
    words |= _words(classed, verbs, prior)
    if (genders := best_genders(used, seen, words, particles, bearers)).of != used.of:
        classed = _classed(seen, genders)
        words, particles = _words(classed, words, prior), _particles(classed, prior)
    return Transfer(seen, genders, words, particles, Orders(classed.phrases, seen.silent, prior))


def _classed(seen: Observations, genders: Classes) -> Observations:
    return seen.changed(partial(with_genders, genders=genders.of))


def _words(seen: Observations, categories: Collection[str], prior: Diagnostics) -> dict[str, WordForms]:
    return {category: WordForms(seen.forms[category], category in CONTENT, prior) for category in categories}


def _particles(seen: Observations, prior: Diagnostics) -> Particles:
    tables = {site: learn_particles(edges, prior.likeliest) for site, edges in seen.edges.items()}
    return {site: [decide(table, prior.like, "") for table in row] for site, row in tables.items()}


def _agree_in_gender(words: dict[str, WordForms], particles: Particles) -> bool:
    names = [model.names for model in words.values()] + [
        d.names for model in particles.values() for d in model
    ]
    return any(map(is_gender, set().union(*names)))
