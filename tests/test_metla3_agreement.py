"""The kernel, the interpreter and the exported rules are three readings of one METLA-3 genome."""

import itertools
from collections import Counter, defaultdict

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from twins import lcs, run_compiled, run_unoptimised

from metla_jax import Translator
from metla_jax.lexical.bitext import Bitext, Side
from metla_jax.models.metla3 import build, loss
from metla_jax.models.metla3.confidence import with_confidences
from metla_jax.models.metla3.consensus import Answers, ask, most_central, votes_as_draws
from metla_jax.models.metla3.export import to_grammar
from metla_jax.models.metla3.genome import PHRASE_BITS, PHRASE_MASK, Genome
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.layers import LEFT_OUT, deal
from metla_jax.models.metla3.pool import make_pool
from metla_jax.models.metla3.variations import vary
from metla_jax.rules.document import format_rules
from metla_jax.rules.metla3.grammar import Grammar, Sense, WordClass
from metla_jax.rules.metla3.text import format_grammar
from metla_jax.rules.metla3.tidy import tidy
from metla_jax.search import walk
from metla_jax.search.driver import Plan, search
from metla_jax.search.noise import Noise
from metla_jax.search.sizing import Sizes, Spread
from metla_jax.text.pieces import END, GLUE, QUESTION, join_pieces
from metla_jax.text.writing import Writing

CHAINS = 16
SIZES = Sizes(block=10**4, row=4)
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
    return Inventory.of(Bitext.of(pairs), random, layers=36)


@pytest.fixture(scope="module")
def landscape(inventory):
    start = build.blank_genome(inventory, classes=7)
    return build.make_landscape(inventory, build.training_examples(inventory), COSTS, start, SIZES)


def random_genomes(inventory, landscape):
    random, noise = np.random.default_rng(1), Noise(jax.random.key(1), jnp.arange(CHAINS, dtype=jnp.uint32))
    words, cues = len(inventory.bitext.source.vocabulary), len(inventory.cues)
    senses = np.array(landscape.pool.draw(noise, jnp.arange(cues)))
    senses[words:] |= (
        random.integers(1, 4, (cues - words, CHAINS), np.uint32) << PHRASE_BITS
    )  # Ranks often tie.
    senses[words:][random.random((cues - words, CHAINS)) < 0.9] = 0
    senses[~np.isin(np.arange(cues), landscape.token_cues) | (np.arange(cues) == 0)] = 0
    return Genome(
        senses,
        random.integers(0, 7, (words, CHAINS), np.int32),
        random.integers(0, 32, (2, 7, CHAINS), np.int32),
    )


def test_kernel_interpreter_and_reloaded_rules_agree(inventory, landscape):
    bitext, genomes = inventory.bitext, random_genomes(inventory, landscape)
    sentences = [*bitext.source.sentences, *vary(bitext.source, 30, np.random.default_rng(2))]
    spelt = [bitext.source.spell(sentence) for sentence in sentences]
    answers = ask(genomes, inventory, *build.with_cues(inventory, sentences))
    fired = Counter()
    for chain in range(CHAINS):
        grammar = to_grammar(genomes, chain, inventory)
        exported = Translator(format_rules("metla3", format_grammar(tidy(grammar, spelt)), Writing()))
        for number, source in enumerate(spelt):
            expected = list(bitext.target.spell(answers.output(number, chain)))
            assert grammar.translate(source) == expected
            text = " ".join(source[:-1]) + "?" * (source[-1] == QUESTION)
            words = join_pieces(expected) or text[:-1].split() * text.endswith("?")  # No mark is left bare.
            assert exported.translate(text).rstrip("?").split() == words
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
    cases = build.layout_of(build.training_examples(inventory), SIZES).cases
    prices = build.missing_prices(bitext.target)
    for chain in range(CHAINS):
        grammar = to_grammar(genomes, chain, inventory)
        for row, number in zip(errors, cases, strict=True):
            if number == len(bitext):
                assert row[chain] == 0
                continue
            output = [
                bitext.target.vocabulary.index(word)
                for word in grammar.translate(bitext.source.spelt[number])
            ]
            assert row[chain] == plain_error(output, bitext.target.sentences[number], prices)


@pytest.mark.parametrize("chains", [1, CHAINS])
def test_what_moves_keep_up_to_date_equals_a_full_rescoring(landscape, chains):
    def run(landscape):
        def one(number, state):
            return walk.metropolis(jax.random.fold_in(key, number), state, landscape, jnp.float32(2), 1.5)[0]

        key, ids = jax.random.key(0), jnp.arange(chains, dtype=jnp.uint32)
        start = walk.init(landscape, landscape.initialise(Noise(key, ids)), ids, {})
        state = jax.lax.fori_loop(0, 400, one, start)
        rebuilt = landscape.complete(state.chain.genome)
        return start, state, rebuilt, landscape.errors(rebuilt), landscape.prior(rebuilt.genome)

    start, state, rebuilt, errors, prior = run_unoptimised(run, landscape)
    assert jax.tree.all(jax.tree.map(np.array_equal, state.chain, rebuilt))
    assert np.array_equal(state.errors, errors)
    assert np.array_equal(state.prior, prior)
    assert all((old != new).any() for old, new in zip(start.chain.genome, rebuilt.genome, strict=True))
    assert (rebuilt.genome.senses > PHRASE_MASK).any()


@pytest.mark.usefixtures("unoptimised")
def test_a_search_does_not_depend_on_the_size_of_the_blocks(inventory, landscape):
    """That size follows the chains on a device."""
    if max(map(len, inventory.bitext.source.sentences)) > 10:
        pytest.skip("once is enough")
    in_small_blocks = build.make_landscape(
        inventory, build.training_examples(inventory), COSTS, landscape.start, Sizes(block=120)
    )
    assert len(in_small_blocks.buckets[0].words) > len(landscape.buckets[0].words)
    one, other = (
        search(each, Plan(Spread.of(4), 200, 0, 2.0, 1.0)).genomes for each in (landscape, in_small_blocks)
    )
    assert jax.tree.all(jax.tree.map(np.array_equal, one, other))


def test_a_cue_is_offered_only_its_own_phrases_when_every_vote_covers_more_words(inventory):
    tokens, holding = build.with_cues(inventory, inventory.bitext.source.sentences)
    units = inventory.draws.phrases[:, -2:-1].astype(np.uint32)
    assert inventory.phrases.covers[units].any()
    draws = votes_as_draws(units, 0 * tokens.words, inventory.usual_phrases()[tokens.words])
    cues, noise = np.unique(holding.cues), Noise(jax.random.key(0), jnp.arange(CHAINS, dtype=jnp.uint32))
    drawn = np.asarray(make_pool(inventory, holding, draws).draw(noise, jnp.asarray(cues)))
    assert ((inventory.phrases.sources[drawn, 0] == inventory.cues.words[cues, None]) | (drawn == 0)).all()
    covers = inventory.phrases.covers[drawn]
    assert ((covers == 0) | (covers == inventory.cues.covers[cues, None])).all()


def test_cues_of_one_layer_share_no_sentence_and_keep_all_their_tokens(inventory):
    tokens, holding = build.with_cues(inventory, inventory.bitext.source.sentences)
    layers = deal(inventory.cues, tokens, holding, inventory.draws.phrases[:, 0], 36)
    seats = {}
    for cue, token in zip(*holding.only(layers != LEFT_OUT), strict=True):
        assert seats.setdefault((tokens.owners[token], tokens.words[token], layers[cue]), cue) == cue
        assert (layers[cue] == 0) == (cue == tokens.words[token])
    assert max(Counter(zip(layers, inventory.cues.words, strict=True)).values()) > 5


def test_the_moves_of_a_turn_share_no_sentence_and_own_all_that_they_touch(inventory, landscape):
    tokens, holding = build.with_cues(inventory, inventory.bitext.source.sentences)
    cases = build.layout_of(build.training_examples(inventory), SIZES).cases
    touched = defaultdict(set)
    for cue, token in zip(*holding, strict=True):
        touched[cue].add(tokens.owners[token])
    turns = landscape.turns
    for cues, words, owners, at, token_owners in zip(*turns, strict=True):
        for move, cue in enumerate([*cues, *words]):
            assert set(cases[owners == move]) == touched[cue]
        assert Counter(token_owners[at != len(landscape.token_cues) - 1]) == {
            move: (holding.cues == cue).sum() for move, cue in enumerate(cues) if cue
        }
    assert set(turns.cues.ravel()) == {0, *holding.cues}
    assert set(turns.words.ravel()) == {0, *tokens.words}


def test_the_consensus_is_the_output_nearest_to_all_others():
    target = Side.of([["aa", "bb", "cc"], ["dd", "ee"]])
    outputs = [
        np.uint16([[1, 2, 4, 0], [1, 2, 3, 0], [5, 2, 3, 0]]),
        np.uint16([[5, 4, 0], [0, 0, 0], [4, 5, 0]]),  # A tie, but for the pair that a reference has.
    ]
    assert most_central(outputs, target).tolist() == [1, 2]


def test_the_line_that_the_chains_dispute_loses_confidence_and_its_neighbours_do_not():
    sources = [[one, other, END] for one in "abcx" for other in "defg"]
    bitext = Bitext.of([(words, [word.upper() for word in words[:-1]]) for words in sources])
    dictionary = {word: (Sense((word.upper(),)),) for word in "abcxdefg"} | {END: (Sense(()),)}
    doubted = bitext.target.vocabulary.index("X")
    outputs = [np.uint16([[1 if n == doubted else n for n in ids] + [0]]) for ids in bitext.target.sentences]
    answers = Answers(np.zeros((1, 1), np.uint32), outputs * 20)
    grammar = Grammar(dictionary, {"other": WordClass()})
    grammar = with_confidences(grammar, bitext, bitext.source.sentences * 20, answers)
    trust = {word: senses[0].confidence for word, senses in grammar.dictionary.items()}
    assert trust["x"] < 0.7 * trust["a"]
    assert trust["d"] > 0.9 * trust["a"]
