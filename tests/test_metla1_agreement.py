"""The kernel, the interpreter and the exported rules are three readings of one genome."""

import numpy as np
import pytest
from twins import indel, run_compiled, run_unoptimised

from metla_jax import Translator
from metla_jax.lexical.bitext import Bitext
from metla_jax.models.blocks import make_buckets
from metla_jax.models.metla1 import kernel
from metla_jax.models.metla1.export import to_grammar
from metla_jax.models.metla1.genome import INHERIT, Genome
from metla_jax.models.metla1.landscape import score
from metla_jax.rules.document import format_rules
from metla_jax.rules.metla1.grammar import MAIN
from metla_jax.rules.metla1.text import format_grammar
from metla_jax.rules.metla1.tidy import size, tidy
from metla_jax.search.landscape import ENERGY_UNIT
from metla_jax.text.writing import Writing

CHAINS = 24
SIZES = [  # rules, parts, depth, dictionaries, words, longest sentence
    (8, 3, 5, 3, 12, 8),
    (1, 2, 1, 1, 4, 3),
    (3, 2, 20, 2, 6, 12),
    (32, 4, 10, 5, 40, 20),
    (5, 8, 6, 16, 9, 11),
    (12, 3, 8, 4, 100, 70),
]


def random_case(rules, parts, dictionaries, words, longest):
    random = np.random.default_rng([rules, parts, longest])

    def sentence(letter, length):
        return [f"{letter}{word}" for word in random.integers(0, words, length)]

    lengths = [1, 2, longest, *random.integers(1, longest + 1, 17)]
    bitext = Bitext.of([(sentence("s", n), sentence("t", random.integers(1, longest + 3))) for n in lengths])
    shape = dictionaries, len(bitext.source.vocabulary), CHAINS
    entries = random.integers(0, len(bitext.target.vocabulary), shape, np.int32)
    entries[random.random(shape) < 0.2] = 0
    entries[1:][random.random(shape)[1:] < 0.4] = INHERIT
    is_marker = random.random((parts - 1, shape[1], rules, CHAINS)) < np.linspace(0.02, 0.8, CHAINS)
    return bitext, Genome(
        markers=(is_marker << np.arange(rules)[:, None]).sum(2).astype(np.uint32),
        entries=entries,
        children=random.integers(0, rules, (parts, rules, CHAINS), np.int32),
        ranks=random.random((parts, rules, CHAINS)).argsort(0).astype(np.int32),
        dictionary=random.integers(0, dictionaries, (rules, CHAINS), np.int32),
    )


def reloaded(grammar):
    return Translator(format_rules("metla1", format_grammar(grammar), Writing()))


@pytest.mark.parametrize(("rules", "parts", "depth", "dictionaries", "words", "longest"), SIZES)
def test_kernel_interpreter_and_reloaded_rules_agree(rules, parts, depth, dictionaries, words, longest):
    bitext, genome = random_case(rules, parts, dictionaries, words, longest)
    (bucket,), _ = make_buckets(bitext, block_size=10**6, bucket_cost=10**9)
    vocabulary = len(bitext.target.vocabulary)
    output = run_compiled(
        lambda genome, words: kernel.translate(kernel.Tables.of(genome, depth, vocabulary), words),
        genome,
        bucket.words[0],
    )
    targets, places = (np.concatenate(arrays, 1) for arrays in zip(*output, strict=True))
    outputs = np.take_along_axis(targets, places.argsort(1), 1)
    for chain in range(CHAINS):
        grammar = to_grammar(genome, chain, depth, bitext)
        untidied, exported = reloaded(grammar), reloaded(tidy(grammar, bitext.source.spelt))
        for number, source in enumerate(bitext.source.spelt):
            expected = list(bitext.target.spell(outputs[number, :, chain]))
            assert grammar.translate(source) == expected
            assert untidied.translate(" ".join(source)).split() == expected
            assert exported.translate(" ".join(source)).split() == expected


@pytest.mark.parametrize(("rules", "parts", "depth", "dictionaries", "words", "longest"), SIZES[::5])
def test_errors_are_the_insert_delete_distance(rules, parts, depth, dictionaries, words, longest):
    bitext, genome = random_case(rules, parts, dictionaries, words, longest)
    buckets, cases = make_buckets(bitext, block_size=3 * longest, bucket_cost=longest**2 // 2)
    assert len(buckets) > 1
    errors = (run_compiled if longest < 64 else run_unoptimised)(
        lambda genomes, buckets: score(
            kernel.Tables.of(genomes, depth, len(bitext.target.vocabulary)), buckets
        ),
        genome,
        buckets,
    )
    assert not errors[cases == len(bitext)].any()
    for chain in range(CHAINS):
        grammar = to_grammar(genome, chain, depth, bitext)
        pairs = zip(bitext.source.spelt, bitext.target.spelt, strict=True)
        expected = [indel(grammar.translate(source), target) * ENERGY_UNIT for source, target in pairs]
        assert errors[np.argsort(cases)[: len(bitext)], chain].tolist() == expected


def test_a_tidied_grammar_has_nothing_unused():
    bitext, genome = random_case(8, 3, 3, 12, 8)
    for chain in range(CHAINS):
        untidied = to_grammar(genome, chain, 5, bitext)
        grammar = tidy(untidied, bitext.source.spelt)
        nodes = [node for source in bitext.source.spelt for node in grammar.parse(source).walk()]
        leaves = [(node.rule, word) for node in nodes if not node.parts for word in node.words or [""]]
        used = {(grammar.dictionary_for(rule, word), word) for rule, word in leaves}
        listed = {(name, word) for name, entries in grammar.dictionaries.items() for word in entries}
        assert {entry for entry in listed if entry[0] != MAIN} <= used
        assert {word for _, word in listed} <= {word for _, word in used}
        assert set(grammar.rules) == {"S", *(part for rule in grammar.rules.values() for part in rule.parts)}
        assert size(grammar) < size(untidied)
