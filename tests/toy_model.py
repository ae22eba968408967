"""A whole model and an optimiser, as someone outside the package would write them.

The model replaces each word in place, and may turn the sentence around.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np

from metla_jax.models.learner import Learned, Learner
from metla_jax.models.settings import integer
from metla_jax.models.stages import Stage, plan_of
from metla_jax.rules.exports.apertium.rtx import Transfer
from metla_jax.rules.interpreter import UnsplitWords
from metla_jax.rules.model import RulesModel, WordList
from metla_jax.rules.notation.lines import ARROW, aligned, phrase, quote
from metla_jax.rules.tracing.derivation import phrase_step, word_step
from metla_jax.rules.tracing.novel import Novel
from metla_jax.search import walk
from metla_jax.search.landscape import ENERGY_UNIT, Chain, Proposal
from metla_jax.search.optimisers import Optimiser
from metla_jax.search.sizing import Footprint


@dataclass(frozen=True)
class Grammar(UnsplitWords):
    words: dict
    is_mirrored: bool

    @property
    def vocabulary(self):
        return frozenset(self.words)

    translated = vocabulary

    def kind_of(self, word):
        return ("word",)

    def say(self, word):
        return word.phrase if isinstance(word, Novel) else self.words[word]

    def translate(self, words):
        return [piece for word in words[:: -1 if self.is_mirrored else 1] for piece in self.say(word)]

    def render(self, words):
        return self.translate(words), math.prod(getattr(word, "confidence", 1.0) for word in words)

    def fragments(self, words):
        return 1

    def word_for_word(self):
        return replace(self, is_mirrored=False)


class ToyRules(RulesModel):
    def parse(self, sections, start, fold):
        order, words = (section.lines for section in sections)
        order[0].meaning = "rule", order[0].choice("keep", "mirror")
        for line in words:
            word = fold(line.word("a word", "a -> b"))
            line.expect(ARROW, "a -> b")
            line.meaning = "entry", word, line.phrase("a -> b")
        return Grammar(dict(line.meaning[1:] for line in words), order[0].meaning[1] == "mirror")

    def format(self, grammar, sentences):
        entries = aligned((quote(word), phrase(said)) for word, said in sorted(grammar.words.items()))
        return ["[order]", "mirror" if grammar.is_mirrored else "keep", "[words]", *entries]

    def size(self, grammar):
        return len(grammar.words) + 1

    def derive(self, grammar, tokens):
        words = [word_step(w, "word", grammar.say(w), [("entry", w, grammar.say(w))], 1.0) for w in tokens]
        order = "mirror" if grammar.is_mirrored else "keep"
        return phrase_step(order, [("rule", order)], words, words[:: -1 if grammar.is_mirrored else 1])

    def to_json(self, grammar):
        return {"mirrored": grammar.is_mirrored, "words": grammar.words}

    def json_schema(self):
        return {"type": "object", "required": ["mirrored", "words"]}

    def to_apertium(self, grammar, lexicon):
        for word, said in grammar.words.items():
            lexicon.translate(word, (), said)
        return Transfer({}, [], lambda _: (), ["the mirroring"] * grammar.is_mirrored)

    def word_lists(self, grammar):
        yield WordList("All the toy's words", "are replaced", grammar.words, "other")


class Genome(NamedTuple):
    genes: jnp.ndarray  # Row 0 tells by its parity whether to mirror. Each other row is a word's translation.


class ToyLandscape(NamedTuple):
    """Its pairs all have one length, on both sides."""

    sources: np.ndarray
    targets: np.ndarray
    counts: np.ndarray  # For each gene, the number of values that it may take.

    @property
    def cases(self):
        return len(self.sources)

    def initialise(self, noise):
        return Genome(noise.below(self.counts[:, None], len(self.counts)))

    def complete(self, genome):
        return Chain(genome, ())

    def propose(self, noise, chain, moving):
        site, genes = noise.shared_below(len(self.counts), 1), chain.genome.genes
        is_moved = moving & (jnp.arange(len(genes)) == site)
        changed = Chain(Genome(jnp.where(is_moved[:, None], self.initialise(noise).genes, genes)), ())
        owners = jnp.zeros(self.cases, jnp.int32)
        return Proposal(changed, owners, moving[None], jnp.zeros_like(genes[:1]), genes, site)

    def errors(self, chain):
        genes = chain.genome.genes
        said = jnp.where(genes[0] % 2, genes[self.sources[:, ::-1]], genes[self.sources])
        return ENERGY_UNIT * (said != self.targets[..., None]).sum(1)

    def prior(self, genome):
        return jnp.zeros_like(genome.genes[0])

    def settle(self, proposal, accepted):
        return Chain(Genome(jnp.where(accepted, proposal.chain.genome.genes, proposal.change)), ())

    def cross(self, noise, mother, father):
        return Genome(jnp.where(noise.below(2, len(self.counts)), mother.genes, father.genes))

    def forget(self, noise, genome):
        return self.cross(noise, genome, self.initialise(noise))


@dataclass(frozen=True)
class ToySettings:
    steps_a_word: int = integer(50, 1, 1000)


class ToyLearner(Learner):
    settings_type = ToySettings

    def with_defaults(self, settings, bitext, chain_factor):
        steps = settings.table(ToySettings).steps_a_word * len(bitext.source.vocabulary)
        picked = {
            "chains": 16 * chain_factor,
            "steps": steps,
            "start_temperature": 1.0,
            "end_temperature": 0.1,
        }
        return replace(settings, **{name: getattr(settings, name) or value for name, value in picked.items()})

    def learn(self, settings, prepared, runner, time_share):
        def best_grammar(outcome):
            mirror, *genes = outcome.ranked([0]).genes[:, 0].tolist()
            words = {
                word: target.spell([gene]) for word, gene in zip(source.vocabulary[1:], genes, strict=True)
            }
            return Grammar(words, bool(mirror % 2))

        source, target = prepared.bitext.source, prepared.bitext.target
        counts = np.full(len(source.vocabulary), len(target.vocabulary), np.int32)
        landscape = ToyLandscape(np.int32(source.sentences), np.int32(target.sentences), counts)
        footprint = Footprint(counts.nbytes, 4 * landscape.sources.nbytes, landscape.sources.size)
        stage = Stage("toy", Genome, footprint, partial(plan_of, settings), lambda _: landscape, best_grammar)
        outcome = runner.search(stage, settings.chains, time_share)
        return Learned(settings, [best_grammar(outcome)], int(outcome.energies.min()), outcome.steps)


@dataclass(frozen=True)
class ThresholdAccepting(Optimiser):
    """Takes every move that is worse by less than a threshold, which falls with the temperature."""

    scale: float = 2.0

    def step(self, key, state, landscape, clock):
        def judge(noise, proposal, rise):
            return rise < self.scale * ENERGY_UNIT * clock.temperature, state.memory

        return walk.step(key, state, landscape, judge, clock.strictness)
