"""METLA-4's links: the kernel equals its twin, and the chains find a toy language's links."""

import random
from collections import Counter
from itertools import pairwise

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from metla_jax.lexical.bitext import Bitext
from metla_jax.models.metla4.lines import learn_lines
from metla_jax.models.metla4.links import prices
from metla_jax.models.metla4.links.build import first_pieces, landscape_of
from metla_jax.models.metla4.links.landscape import LONGEST_JUMP, NEVER, UNLINKED
from metla_jax.models.metla4.links.vote import voted_links
from metla_jax.rules.metla4.statements import Example
from metla_jax.search import driver, walk
from metla_jax.search.landscape import as_energy
from metla_jax.search.noise import Noise, key_of_step
from metla_jax.search.sizing import Spread

SOURCES = ["walk", "walks", "dog", "dogs", "the", "a", "sees", "red", "near", ","]
TARGETS = ["gehen", "gehend", "Hund", "Hunde", "der", "ein", "sieht", "red", "bei", ","]


def random_bitext(seed):
    dice = random.Random(seed)
    return Bitext.of(
        [
            (dice.choices(SOURCES, k=dice.randint(1, 10)), dice.choices(TARGETS, k=dice.randint(1, 9)))
            for _ in range(12)
        ]
    )


def plain_energy(bitext, landscape, choices):
    """Adds the links up one by one, each priced by how many like it came before."""
    rows = [as_energy(row) for row in prices.tally_prices(len(choices) + 1)]
    kinds, seen, energy = len(prices.FIRST_COUNTS), Counter(), 0
    sides = zip(first_pieces(bitext), bitext.source.sentences, bitext.target.sentences, strict=True)
    met = {}
    links = []
    for number, (first, source, target) in enumerate(sides):
        for to, piece in enumerate(target):
            for place in landscape.places[first + to]:
                pair = (0 if place == UNLINKED else source[place]), piece
                met[pair] = int(prices.likeness_grades(bitext, *np.array(pair)[:, None], {})[0])
        places = [int(landscape.places[first + to, choices[first + to]]) for to in range(len(target))]
        energy += sum(int(landscape.costs[first + to, choices[first + to]]) for to in range(len(target)))
        for one, other in pairwise([-1, *places, len(source)]):
            if UNLINKED not in (one, other):
                energy += int(
                    landscape.jumps[max(-LONGEST_JUMP, min(other - one, LONGEST_JUMP)) + LONGEST_JUMP]
                )
        links += [
            (number, at, 0 if at == UNLINKED else source[at], piece)
            for at, piece in zip(places, target, strict=True)
        ]

    def family(word, piece):
        return bitext.source.vocabulary[word][:4].lower(), bitext.target.vocabulary[piece][:4].lower()

    for number, at, word, piece in links:
        grade = max(grade for pair, grade in met.items() if family(*pair) == family(word, piece))
        tallies = {
            ("words", word, piece): rows[met[word, piece]],
            ("stems", family(word, piece)): rows[kinds + grade],
        }
        for tally, row in (tallies | ({("source", number, at): rows[-1]} if word else {})).items():
            energy += int(row[seen[tally]])
            seen[tally] += 1
    return energy


@pytest.mark.parametrize("seed", range(2))
def test_the_kernel_keeps_the_energy_of_its_twin_and_its_cache(seed):
    bitext = random_bitext(seed)
    tables, ids = landscape_of(bitext, {}), jnp.arange(3, dtype=jnp.uint32)
    keys = jnp.array([seed, 7], jnp.uint32)

    @jax.jit
    def walked(landscape):
        first = landscape.initialise(Noise(key_of_step(keys, jnp.uint32(999)), ids))

        def step(number, state):
            return walk.metropolis(
                key_of_step(keys, number.astype(jnp.uint32)), state, landscape, jnp.float32(8)
            )[0]

        state = jax.lax.fori_loop(0, 60, step, walk.init(landscape, first, ids, {}))
        return first, state, landscape.complete(state.chain.genome).cache

    first, state, cache = walked(tables)
    choices = np.asarray(state.chain.genome.choices)
    assert (choices != first.choices).sum() > 20
    assert (np.take_along_axis(tables.costs, choices, 1) < NEVER).all()
    assert state.energy.tolist() == [plain_energy(bitext, tables, column) for column in choices.T]
    assert (state.chain.cache.places == cache.places).all()
    assert (state.chain.cache.counts == cache.counts).all()


def test_no_two_pieces_of_a_turn_share_a_tally_and_each_has_a_turn():
    bitext = random_bitext(5)
    landscape = landscape_of(bitext, {})
    for turn in landscape.turns:
        tallies = [set(landscape.tallies[piece].ravel()) - {0} for piece in turn if piece]
        assert sum(map(len, tallies)) == len(set().union(*tallies))
    pieces = [
        first + to
        for first, t in zip(first_pieces(bitext), bitext.target.sentences, strict=True)
        for to in range(len(t))
    ]
    assert sorted(landscape.turns[landscape.turns > 0]) == pieces


def test_the_chains_link_a_reordered_language_and_its_particle_enters_no_word_s_line():
    dice, order = random.Random(0), (2, 0, 3, 1)
    sources = [dice.sample([f"{letter}word" for letter in "abcdefghijklmnopqrst"], 4) for _ in range(60)]
    bitext = Bitext.of([(words, [*(words[at][0].upper() * 2 for at in order), "ka"]) for words in sources])
    landscape = landscape_of(bitext, {})
    outcome = driver.search(landscape, driver.Plan(Spread.of(8), 800, 0, 8.0, 6.0))
    votes = voted_links(bitext, landscape, outcome.genomes.choices)
    assert all(found[at, to] > 0.8 for found in votes for to, at in enumerate(order))
    # The chains scatter the particle's links, and many weak ones are kept.
    sides = zip(bitext.source.spelt, bitext.target.spelt, votes, strict=True)
    examples = [Example(source, target, tuple(found)) for source, target, found in sides]
    entries = learn_lines(examples, votes, dict.fromkeys(bitext.source.vocabulary, "WORD"), (), 0).entries
    for word in bitext.source.vocabulary[1:]:
        assert [pieces for pieces, _ in entries[word,]] == [(word[0].upper() * 2,)]


def test_a_piece_that_two_words_always_share_is_linked_to_both():
    pairs = [(["no", "one"], ["personne"])] * 3 + [(["no"], ["non"]), (["one"], ["un"])]
    bitext = Bitext.of(pairs)
    landscape = landscape_of(bitext, {})
    to_the_first = (landscape.places == 0).argmax(1)[:, None].astype(np.int32)
    votes = voted_links(bitext, landscape, to_the_first)
    assert list(map(set, votes)) == [{(0, 0), (1, 0)}] * 3 + [{(0, 0)}] * 2
