"""The kernel, the interpreter and the exported rules are three readings of one METLA-3 genome."""

import itertools
from collections import Counter

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from twins import lcs, run_compiled

from metla_jax import Translator
from metla_jax.corpus.pieces import GLUE, join_pieces
from metla_jax.models.bitext import Bitext
from metla_jax.models.blocks import Layout
from metla_jax.models.metla3 import build, loss
from metla_jax.models.metla3.consensus import ask
from metla_jax.models.metla3.export import to_grammar
from metla_jax.models.metla3.genome import CUE_BITS, Genome
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.variations import vary
from metla_jax.rules.metla3.grammar import END, QUESTION
from metla_jax.rules.metla3.text import format_grammar
from metla_jax.rules.metla3.tidy import tidy
from metla_jax.rules.translator import format_rules
from metla_jax.rules.writing import Writing
from metla_jax.search import anneal

CHAINS = 16
SLOTS = 5
COSTS = build.Costs(sense=0.1, word_class=0.1, unit=0.1, group=0.0)


@pytest.fixture(scope="module", params=[7, 30], ids=["short", "long"])
def inventory(request):
    """Random pairs in which each source word has a likely translation, so that there are groups."""
    random = np.random.default_rng(request.param)
    pairs = []
    for length in [1, request.param, *random.integers(1, request.param, 28)]:
        words = random.integers(0, 14, length)
        target = [f"t{word}" if random.random() < 0.8 else f"{GLUE}x{word % 3}" for word in words]
        pairs.append(([*(f"s{word}" for word in words), END if length % 3 else QUESTION], ["la", *target]))
    return Inventory.of(Bitext.of(pairs), random)


@pytest.fixture(scope="module")
def landscape(inventory):
    start = build.blank_genome(inventory, SLOTS, classes=7)
    return build.make_landscape(
        inventory, build.training_examples(inventory), COSTS, start, 10**4, np.random.default_rng(0)
    )


def random_genomes(inventory, landscape):
    random = np.random.default_rng(1)
    words, pool = len(inventory.bitext.source.vocabulary), landscape.pool
    senses = pool.senses[
        pool.first[:, None] + (random.random((SLOTS, words, CHAINS)) * pool.sizes[:, None]).astype(int)
    ]
    senses[:-1][random.random(senses.shape)[1:] < 0.2] = 0
    is_unit = inventory.phrases.covers[senses[-1] >> CUE_BITS] > 0
    senses[-1] = np.where(is_unit, 0, senses[-1] >> CUE_BITS << CUE_BITS)
    senses[:, 0] = 0
    return Genome(
        senses,
        random.integers(0, 7, (words, CHAINS), np.int32),
        random.integers(0, 32, (2, 7, CHAINS), np.int32),
    )


def test_kernel_interpreter_and_reloaded_rules_agree(inventory, landscape):
    bitext, genomes = inventory.bitext, random_genomes(inventory, landscape)
    sentences = [*bitext.source.sentences, *vary(bitext.source.sentences, 30, np.random.default_rng(2))]
    spelt = [bitext.source.spell(sentence) for sentence in sentences]
    outputs = ask(genomes, inventory, *build.with_cues(inventory, sentences)).outputs
    fired = Counter()
    for chain in range(CHAINS):
        grammar = to_grammar(genomes, chain, inventory)
        exported = Translator(format_rules("metla3", format_grammar(tidy(grammar, spelt)), Writing()))
        for source, output in zip(spelt, outputs, strict=True):
            expected = list(bitext.target.spell(output[chain]))
            assert grammar.translate(source) == expected
            text = " ".join(source[:-1]) + "?" * (source[-1] == QUESTION)
            assert exported.translate(text).rstrip("?").split() == join_pieces(expected)
            for sense in filter(None, grammar.senses(source)):
                fired.update(
                    [("covers", len(sense.covers)), *((c.offset, c.is_set) for c in sense.conditions)]
                )
    assert {("covers", 1), (1, False), (-2, False), (1000, False)} <= set(fired)
    if max(map(len, sentences)) < 10:  # Long random sentences give the aligner too little to go on for these.
        assert {("covers", 2), (-1, True)} <= set(fired)


def plain_error(output, reference, missing_prices):
    prices, length, wanted = loss.PRICES, len(output), len(reference)
    output = output[: wanted + loss.SLACK]
    in_order = lcs(output, reference)
    is_said = [output.count(word) > reference[:at].count(word) for at, word in enumerate(reference)]
    bigrams = sum(pair in set(itertools.pairwise(output)) for pair in itertools.pairwise(reference))
    return (
        sum(int(missing_prices[word]) for word, said in zip(reference, is_said, strict=True) if not said)
        + prices.out_of_order * (wanted - in_order)
        + prices.extra * (2 * length - in_order - sum(is_said)) // 2
        + prices.too_long * max(length - wanted, 0)
        + prices.too_short * max(wanted - length, 0)
        + prices.missing_pair * (wanted - 1 - bigrams)
    )


def test_errors_equal_the_plain_formula(inventory, landscape):
    bitext, genomes = inventory.bitext, random_genomes(inventory, landscape)
    errors = run_compiled(
        lambda landscape, genomes: landscape.errors(landscape.complete(genomes)), landscape, genomes
    )
    lengths = [len(words) for words in bitext.source.sentences]
    cases = Layout.of(lengths, 10**4, int(sum(lengths) * build.BUCKET_COST)).cases
    prices = build.missing_prices(bitext.target)
    for chain in range(CHAINS):
        grammar = to_grammar(genomes, chain, inventory)
        for row, number in zip(errors, cases, strict=True):
            output = [
                bitext.target.vocabulary.index(word)
                for word in grammar.translate(bitext.source.spelt[number])
            ]
            assert row[chain] == plain_error(output, bitext.target.sentences[number], prices)


@pytest.mark.parametrize("team", [1, 8])
def test_what_moves_keep_up_to_date_equals_a_full_rescoring(landscape, team):
    def run(landscape):
        def one(number, state):
            return anneal.step(jax.random.fold_in(key, number), state, landscape, jnp.float32(2), team)[0]

        key = jax.random.key(0)
        state = anneal.init(key, landscape, jnp.arange(CHAINS, dtype=jnp.uint32), team)
        state = jax.lax.fori_loop(0, 400, one, state)
        rebuilt = landscape.complete(state.genome.genome)
        return state, rebuilt, landscape.errors(rebuilt)

    state, rebuilt, errors = run_compiled(run, landscape)
    assert jax.tree.all(jax.tree.map(np.array_equal, state.genome, rebuilt))
    assert np.array_equal(state.errors, errors)
    assert np.array_equal(state.prior, rebuilt.prices)
    genome = state.genome.genome
    assert genome.senses[:-1].any() and genome.classes.any()
    assert len(np.unique(genome.senses.reshape(-1, CHAINS), axis=1).T) == CHAINS // team
