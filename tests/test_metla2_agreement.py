"""The METLA-2 kernel, the interpreter and the rules file say the same."""

from collections import Counter

import numpy as np
import pytest
from invented import ADJECTIVES, NOUNS, Language
from twins import lcs, run_compiled

from metla_jax import Translator
from metla_jax.lexical.bitext import Bitext, Side
from metla_jax.lexical.classes.by_neighbours import word_classes
from metla_jax.lexical.links.matching import link_counts
from metla_jax.models.metla2 import importing, kernel, loss
from metla_jax.models.metla2.export import to_grammar
from metla_jax.models.metla2.genome import FRAMES, INHERIT, NO_FRAME, SLOTS, Genome
from metla_jax.models.metla2.tables import Tables
from metla_jax.rules.document import format_rules
from metla_jax.rules.metla2.naming import named
from metla_jax.rules.metla2.text import format_grammar
from metla_jax.rules.metla2.tidy import size, tidy, without_unused
from metla_jax.search.sizing import Sizes
from metla_jax.text.writing import Writing

SOURCE = ("", "a", "b", "order", "_", "=", "if", "ε")
TARGET = ("", "/", "if", "_", *(f"t{number}" for number in range(12)))
CHAINS, FEATURES, CATEGORIES = 24, 3, 4


def random_genomes(random, senses):
    words, shape = len(SOURCE), (2, SLOTS, FRAMES, CHAINS)
    frames = random.integers(FRAMES, size=(senses, words, CHAINS))
    frames[1:][random.random(frames[1:].shape) < 0.5] = NO_FRAME
    entries = random.integers(len(TARGET), size=(senses, FEATURES, words, CHAINS))
    entries[:, 1:][random.random(entries[:, 1:].shape) < 0.3] = INHERIT
    slots = [
        random.integers(1, 1 << CATEGORIES, shape),
        random.integers(12, size=shape),
        random.integers(len(TARGET), size=shape) * (random.random(shape) < 0.4),
        random.integers(12, size=shape),
        np.arange(2 * SLOTS).reshape(2, SLOTS, 1, 1) == random.integers(2 * SLOTS, size=shape[2:]),
    ]
    is_used = random.random(shape) < np.linspace(0.1, 0.9, CHAINS)
    features, results, keys = (
        random.integers(most, size=(rows, CHAINS))
        for most, rows in ((FEATURES, words), (CATEGORIES, FRAMES), (12, FRAMES))
    )
    parts = frames, entries, features, frames[0], results, keys, np.stack(slots) * is_used, np.zeros(CHAINS)
    return Genome(*map(np.int32, parts))


def random_bitext(random, longest):
    def side(vocabulary):
        lengths = [1, longest, *random.integers(1, longest, 14)]
        return Side(
            vocabulary, tuple(tuple(random.integers(1, len(vocabulary), n).tolist()) for n in lengths)
        )

    return Bitext(side(SOURCE), side(TARGET))


def twin_error(grammar, source, reference, fragment_price):
    said = grammar.translate(source)
    present = (Counter(said) & Counter(reference)).total()
    return (
        loss.OUT_OF_ORDER * (len(reference) - lcs(said, reference))
        + loss.ABSENT * (len(reference) - present)
        + loss.EXTRA * (len(said) - present)
        + fragment_price * (grammar.fragments(source) - 1)
    )


@pytest.mark.parametrize(("senses", "passes", "longest"), [(3, 3, 8), (4, 4, 18), (1, 1, 3)])
def test_the_kernel_the_interpreter_and_the_rules_file_agree(senses, passes, longest):
    random = np.random.default_rng(longest)
    genomes, bitext = random_genomes(random, senses), random_bitext(random, longest)
    buckets, cases = loss.make_buckets(bitext, Sizes(10**6, bucket_cost=10**6))

    def both(genomes, buckets):
        tables = Tables.of(genomes)
        return kernel.translate(tables, buckets[0].words[0], passes), loss.score(
            tables, buckets, passes, np.array(7, np.int32)
        )

    output, errors = run_compiled(both, genomes, buckets)
    taken = 0
    for chain in range(CHAINS):
        grammar = to_grammar(genomes, chain, passes, bitext)
        written = Translator(
            format_rules("metla2", format_grammar(named(without_unused(grammar, ()), [])), Writing())
        )
        for row, case in enumerate(cases):
            source = bitext.source.spelt[case]
            items = (
                zip(emitted.places[row, :, chain], emitted.tokens[row, :, chain], strict=True)
                for emitted in output.items
            )
            said = bitext.target.spell(
                token for _, token in sorted(item for placed in items for item in placed)
            )
            assert list(said) == grammar.translate(source) == written._document.grammar.translate(source)
            assert errors[row, chain] == twin_error(grammar, source, bitext.target.spelt[case], 7)
            taken += len(source) - grammar.fragments(source)
    assert taken > CHAINS * longest, "many words took arguments"


def test_a_grammar_that_is_imported_and_exported_is_unchanged():
    random = np.random.default_rng(0)
    genomes, bitext = random_genomes(random, 3), random_bitext(random, 9)
    for chain in range(CHAINS):
        grammar = named(without_unused(to_grammar(genomes, chain, 3, bitext), ()), [])
        genome, names = importing.from_grammar(grammar, bitext, 2, 2)
        assert without_unused(to_grammar(genome, 0, 3, bitext, names), ()) == grammar


def test_tidying_shortens_a_grammar_and_keeps_its_translations():
    random = np.random.default_rng(1)
    genomes, bitext = random_genomes(random, 3), random_bitext(random, 7)
    for chain in range(0, CHAINS, 3):
        grammar = to_grammar(genomes, chain, 3, bitext)
        tidied = named(tidy(grammar, bitext.source.spelt), bitext.source.spelt)
        assert size(tidied) < size(grammar)
        assert list(map(tidied.translate, bitext.source.spelt)) == list(
            map(grammar.translate, bitext.source.spelt)
        )


def test_the_first_guesses_find_classes_and_particles():
    language = Language(2)
    bitext = Bitext.of([(source.split(), target.split()) for source, target in language.task()[0]])
    classes = word_classes(bitext.source, 12)[-1]
    found = {frozenset(bitext.source.spell(np.flatnonzero(classes == number))) for number in set(classes)}
    assert {frozenset(NOUNS), frozenset(ADJECTIVES), frozenset(["that"])} <= found
    likeliest = link_counts(bitext).argmax(1)
    assert bitext.target.spell([likeliest[0]]) == tuple(language.say("case"))
    assert all(
        bitext.target.spell([likeliest[bitext.source.ids[noun]]]) == tuple(language.say(noun))
        for noun in NOUNS
    )
