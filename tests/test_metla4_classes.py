"""METLA-4's word classes: the kernel equals its twin, and the search finds a toy language's classes."""

import random
from collections import Counter
from itertools import pairwise
from math import lgamma, log

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from twins import run_compiled

from metla_jax.models.metla4.classes import build
from metla_jax.models.metla4.classes.landscape import FREE
from metla_jax.models.metla4.classes.search import COLD, HOT, default_steps, find_classes
from metla_jax.models.metla4.classes.traits import ENDINGS, STEM, traits_of
from metla_jax.models.metla4.classes.vote import vote
from metla_jax.models.settings import Settings
from metla_jax.models.stages import Runner
from metla_jax.registry import OPTIMISERS
from metla_jax.search import driver, walk
from metla_jax.search.landscape import ENERGY_UNIT
from metla_jax.search.noise import Noise, key_of_step
from metla_jax.search.sizing import Spread
from metla_jax.text.pieces import END, QUESTION, START

PARTS = (
    ["the", "a", "my", "this"],
    ["dog", "cat", "bird", "horse", "child", "woman", "king", "fish"],
    ["sees", "likes", "hears", "finds", "wants", "feeds"],
    ["in", "near", "with"],
)


class PlainRunner(Runner):
    asked = Settings()

    def __init__(self, devices=1):
        self.devices = devices

    def search(self, stage, chains, time_share):
        plan = stage.plan(Spread.of(chains, self.devices))
        outcome = driver.search(stage.landscape(plan), plan)
        self.draft = stage.draft(outcome)
        return outcome


def toy_pairs(count=80):
    """The target spells each word backwards, and puts the verb last."""
    rng = random.Random(0)
    sources = [tuple(rng.choice(PARTS[part]) for part in (0, 1, 2, 3, 0, 1)) for _ in range(count)]
    order = 0, 1, 3, 4, 5, 2
    targets = [tuple(source[at][::-1] for at in order) for source in sources]
    return sources, targets, [[(at, to) for to, at in enumerate(order)]] * count


def found(pairs, hinted=None, search="anneal", devices=1):
    settings = Settings(
        search=search, chains=8, steps=default_steps(21), start_temperature=HOT, end_temperature=COLD
    )
    runner = PlainRunner(devices)
    classes = find_classes(*pairs, hinted or {}, 14, settings, runner, 1.0, dict)
    assert not classes.steps or runner.draft == classes.of_word
    return classes


def groups(of_word):
    return {frozenset(word for word in of_word if of_word[word] == label) for label in of_word.values()}


def plain_energy(words, sources, traits, classes):
    """Works out the description length from the sentences and the traits, with no table."""

    def price(weight, first, counts):
        return sum(round(ENERGY_UNIT * weight * (lgamma(first + n) - lgamma(first))) for n in counts)

    of_word = dict(zip(words, classes, strict=True))
    seen = Counter(pair for source in sources for pair in pairwise((START, *source, END)))
    pairs = [pair for pair, count in seen.items() for _ in range(round(count**0.5))]
    pairs = [(a, b) for a, b in pairs if a != b and (a in of_word or b in of_word)]
    meetings = Counter((of_word.get(a, a), of_word.get(b, b)) for a, b in pairs)
    energy = price(-build.MEETING_WEIGHT, build.MEETING_SMOOTHING, meetings.values())
    for side in zip(*pairs, strict=True):
        totals = Counter(of_word[word] for word in side if word in of_word)
        energy += price(build.MEETING_WEIGHT, build.SIDE_SMOOTHING, totals.values())
    for aspect, by_word in traits.items():
        held = [(trait, label) for own, label in zip(by_word, classes, strict=True) for trait in own]
        energy += price(aspect.weight, aspect.smoothing, Counter(label for _, label in held).values())
        for trait, holders in Counter(trait for trait, _ in held).items():
            counts = Counter(label for other, label in held if other == trait).values()
            energy += price(-aspect.weight, aspect.smoothing * holders / len(held), counts)

    def draw(size):
        weight = build.SIZE_WEIGHT * (sum(map(len, sources)) / build.ENOUGH_TOKENS) ** 0.5
        return weight * log(build.SIZE_SMOOTHING + min(size / build.SMALL_VOCABULARY, build.LARGE_SHARE))

    for size in Counter(classes).values():
        energy += round(ENERGY_UNIT * sum(draw(len(words) - 1) - draw(before) for before in range(size)))
    return energy


def test_the_kernel_agrees_with_its_twin_and_keeps_its_cache(monkeypatch):
    monkeypatch.setattr(build, "SMALL_VOCABULARY", 20)
    rng = random.Random(0)
    vocabulary = [
        stem + ending for stem in ("walk", "talk", "look", "cook", "2") for ending in ("", "s", "ed")
    ]
    sources = [
        (*rng.choices([*vocabulary, ","], k=rng.randint(1, 7)), *[QUESTION] * rng.randint(0, 1))
        for _ in range(60)
    ]
    targets = [
        tuple(rng.choices(["Haus", "geh", "\x1ft", "\x1fen", "der"], k=len(source))) for source in sources
    ]
    links = [[(rng.randrange(len(s)), rng.randrange(len(s))) for _ in s] for s in sources]
    traits = traits_of(vocabulary, sources, targets, links)
    pins = np.array([2, 0] + [FREE] * (len(vocabulary) - 2), np.int32)
    landscape = build.landscape_of(vocabulary, sources, traits, pins, 4)
    assert len(landscape.neighbours.owners) > len(vocabulary)

    def run(landscape):
        ids, seeds = jnp.arange(16, dtype=jnp.uint32), jnp.full(2, 1, jnp.uint32)
        noise = Noise(key_of_step(~seeds, ids[0]), ids)
        first = landscape.initialise(noise)
        first = landscape.forget(noise, landscape.cross(noise, first, landscape.initialise(noise)))

        def step(number, state):
            return walk.metropolis(key_of_step(seeds, number), state, landscape, jnp.float32(8))[0]

        state = jax.lax.fori_loop(ids[0], jnp.uint32(100), step, walk.init(landscape, first, ids, {}))
        return first, state.chain, state.energy, landscape.complete(state.chain.genome)

    first, chain, energies, completed = run_compiled(run, landscape)
    jax.tree.map(np.testing.assert_array_equal, chain, completed)
    classes = chain.genome.classes
    assert (classes != first.classes).any() and (classes[:2] == pins[:2, None]).all()
    assert energies.tolist() == [plain_energy(vocabulary, sources, traits, c) for c in classes.T.tolist()]


@pytest.mark.parametrize("search", OPTIMISERS)
def test_each_optimiser_finds_the_parts_of_speech(search, unoptimised):
    assert groups(found(toy_pairs(), search=search).of_word) == set(map(frozenset, PARTS))


def test_the_devices_change_nothing(unoptimised):
    assert found(toy_pairs(), devices=2) == found(toy_pairs())


def test_hints_join_and_part_words(unoptimised):
    hinted = {"odd": ["dog", "sees", "unseen"], "empty": [","], "other": ["cat", "dog"]}
    of_word = found(toy_pairs(), hinted).of_word
    assert [of_word[word] for word in ("dog", "sees", "unseen", "cat")] == [0, 0, 0, 1]
    assert set(of_word.values()) == set(range(max(of_word.values()) + 1))


@pytest.mark.parametrize(("source", "wanted"), [(("yes", ",", QUESTION), {"yes": 0}), ((",",), {})])
def test_marks_get_no_class(source, wanted, unoptimised):
    assert found(([source], [("ja",)], [[]])).of_word == wanted


def test_forms_share_a_stem_only_by_endings_that_recur():
    words = ["walk", "walked", "talk", "talked", "look", "looked", "car", "carpet"]
    traits = traits_of(words, [tuple(words)], [()], [[]])
    assert traits[STEM] == [[0], [0], [1], [1], [2], [2], [], []]
    assert traits[ENDINGS][0] and not traits[ENDINGS][-1]


def test_the_vote_mends_a_class_that_one_chain_has_cut_unless_it_is_pinned():
    ballots = np.array([[0, 0, 1, 1, 2, 2], [1, 1, 1, 1, 0, 0], [2, 2, 2, 2, 1, 1]]).T
    assert groups(dict(enumerate(vote(ballots, np.zeros(6, bool), 3)))) == {
        frozenset(range(4)),
        frozenset({4, 5}),
    }
    assert vote(ballots, np.array([1, 0, 1, 0, 0, 0], bool), 3)[[0, 2]].tolist() == [0, 1]
