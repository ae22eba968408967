from dataclasses import replace

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats
from twins import Switches, run_compiled, run_unoptimised

from metla_jax import read_corpus
from metla_jax.models.metla1 import learner as metla1
from metla_jax.models.rounds import Rounds
from metla_jax.models.settings import Settings
from metla_jax.search import selection, walk
from metla_jax.search.driver import Plan, Search, search
from metla_jax.search.landscape import ENERGY_UNIT
from metla_jax.search.noise import Noise
from metla_jax.search.pacing import Cooling, Pacer
from metla_jax.search.sizing import Spread
from metla_jax.search.team import Team
from metla_jax.training.prepare import prepare

KEY = jax.random.key(0)


def after_steps(landscape, chains, steps, temperature):
    def run(landscape):
        def one(number, state):
            return walk.metropolis(
                jax.random.fold_in(KEY, number), state, landscape, jnp.float32(temperature)
            )[0]

        ids = jnp.arange(chains, dtype=jnp.uint32)
        start = walk.init(landscape, landscape.initialise(Noise(KEY, ids)), ids, {})
        state = jax.lax.fori_loop(0, steps, one, start)
        rebuilt = landscape.complete(state.chain.genome)
        return state, start.chain.genome, rebuilt, landscape.errors(rebuilt), landscape.prior(rebuilt.genome)

    return run_unoptimised(run, landscape)


@pytest.fixture(scope="module")
def french(root):
    return prepare(read_corpus(root / "corpora/french/train.tsv"))


def test_chains_sample_the_boltzmann_distribution():
    energies = np.array([0, 0.5, 1, 2])
    state, *_ = after_steps(Switches(np.int32(energies * ENERGY_UNIT)), 20_000, 40, temperature=0.5)
    assert state.chain.genome.mean(1) == pytest.approx(1 / (1 + np.exp(energies / 0.5)), abs=0.012)


def test_noise_is_uniform_and_independent():
    noise = Noise(KEY, jnp.arange(4000, dtype=jnp.uint32))
    draws = np.concatenate([noise.uniform(5), noise.uniform(5)])
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 0.001
    assert np.abs(np.corrcoef([*draws, *np.roll(draws, 1, 1)]) - np.eye(20)).max() < 0.07


def test_scores_kept_move_by_move_equal_a_full_rescoring(french):
    settings = metla1.with_defaults(Settings(), french.bitext, 1)
    stage = metla1.stage(settings, french, metla1.seed(settings, french))
    state, start, rebuilt, errors, prior = after_steps(
        stage.landscape(stage.plan(Spread.of(16))), 16, 300, 1.0
    )
    assert jax.tree.all(jax.tree.map(np.array_equal, state.chain, rebuilt))
    assert np.array_equal(state.errors, errors)
    assert np.array_equal(state.prior, prior)
    assert all((old != new).any() for old, new in zip(start, rebuilt.genome, strict=True)), (
        "every move was made"
    )
    assert (np.sort(rebuilt.genome.ranks, 0) == np.arange(3)[:, None, None]).all()


def test_words_that_move_together_share_no_sentence(french):
    source = french.bitext.source
    rounds = Rounds.of(source, np.arange(len(source.sentences)), count=2)
    moved = [words[:count].tolist() for words, count in zip(rounds.words, rounds.counts, strict=True)]
    assert {word for words in moved for word in words} == set(range(len(source.vocabulary)))
    for owners, words in zip(rounds.owners, moved, strict=True):
        for owner, sentence in zip(owners, source.sentences, strict=True):
            assert set(sentence) & set(words) <= {words[owner]}


@pytest.mark.parametrize(
    ("first", "places", "real"), [(0, 4, 4), (0, 12, 9), (0, 2500, 2300), (2048, 1024, 2500)]
)
def test_in_each_island_the_best_are_copied_over_the_worst(first, places, real):
    energies = np.random.default_rng(places).integers(0, 50, places, np.int32)
    expected = list(range(places))
    for start in range(0, real - first, selection.ISLAND):
        ranked = sorted(range(start, min(start + selection.ISLAND, real - first)), key=energies.__getitem__)
        count = len(ranked) // 4
        for worse, better in zip(ranked[len(ranked) - count :], ranked, strict=False):
            expected[worse] = better
    ids = np.arange(first, first + places, dtype=np.uint32)
    assert (
        run_compiled(selection.parents, energies, ids, np.uint32(real), np.float32(0.75)).tolist() == expected
    )


def switches_plan(chains, devices=1, widest_tile=4096):
    return Plan(Spread.of(chains, devices, widest_tile), 300, 5, 3.0, 1.0, survival=0.8)


SWITCHES = Switches(np.arange(-200, 200, 10, dtype=np.int32))


@pytest.mark.parametrize(("chains", "widest_tile"), [(45, 4096), (45, 16), (2048, 256), (2100, 4096)])
def test_a_search_does_not_depend_on_devices_tiles_or_padding(chains, widest_tile):
    one, other = (search(SWITCHES, switches_plan(chains, *shape)) for shape in ((), (2, widest_tile)))
    assert one.genomes.shape == (40, chains)
    assert np.array_equal(one.genomes, other.genomes)
    assert np.array_equal(one.energies, SWITCHES.prices @ one.genomes)


def test_a_search_does_not_depend_on_where_it_is_cut_and_saved():
    random, saved = np.random.default_rng(0), None
    plan = replace(switches_plan(45), steps=1234)
    while saved is None or saved.cooling.steps_left:
        running = Search(
            SWITCHES, replace(plan, spread=Spread.of(45, int(random.integers(1, 3)))), Team(), saved
        )
        running.advance(int(random.integers(1, 30)))
        saved = running.snapshot()
    assert np.array_equal(saved.outcome().genomes, search(SWITCHES, plan).genomes)


def test_a_tight_deadline_is_not_spent_on_the_overhead_of_calls():
    plan, pacer, cooling, left = switches_plan(2), Pacer(), Cooling(0, 20_000), 0.1
    while cooling.steps_left:
        cooling = pacer.fitted(cooling, 20_000, left)
        milestones = replace(plan, survival=1.0).milestones(cooling.last_step)
        steps = min(pacer.call_steps(), cooling.steps_to_milestone(milestones))
        pacer.record(steps, seconds := 0.003 + steps * 5e-5)
        cooling, left = cooling._replace(step=cooling.step + steps), left - seconds
    assert cooling.step > 1000 and abs(left) < 0.02


def test_under_a_deadline_cooling_speeds_up_and_still_ends_cold():
    pacer = Pacer()
    assert pacer.fitted(Cooling(0, 1000), 1000, seconds_left=5.0) == Cooling(0, 1000)
    pacer.record(steps=100, seconds=1.0)
    assert pacer.fitted(Cooling(100, 1000), 1000, seconds_left=60.0) == Cooling(100, 1000)
    hurried = pacer.fitted(Cooling(100, 1000), 1000, seconds_left=2.0)
    assert (hurried.last_step, float(hurried.fraction), hurried._replace(step=300).fraction) == (300, 0.1, 1)
    assert pacer.fitted(hurried, 1000, seconds_left=-1.0).steps_left == 1
