"""One contract for every optimiser, and one for every model that they run on."""

from dataclasses import replace

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from small_runs import SHALLOW
from stages import MODELS, Setup
from twins import Switches, run_unoptimised

from metla_jax import train
from metla_jax.registry import OPTIMISERS
from metla_jax.search import restarts, walk
from metla_jax.search.driver import Plan, Search, search
from metla_jax.search.landscape import ENERGY_UNIT, Chain, Proposal
from metla_jax.search.noise import Noise
from metla_jax.search.optimisers import optimiser_named
from metla_jax.search.optimisers.tempering import Tempering
from metla_jax.search.selection import Flock
from metla_jax.search.sizing import Spread
from metla_jax.search.team import Team
from metla_jax.training.settings import make_settings

KEY = jax.random.key(0)
SWITCHES = Switches(np.arange(-205, 200, 10, dtype=np.int32))
METHODS = [(name, 0) for name in OPTIMISERS] + [("anneal", 60), ("tabu", 60)]


def plan_of(method, chains=21, *shape):
    return Plan(
        Spread.of(chains, *shape),
        400,
        5,
        3.0,
        0.01,
        optimiser=optimiser_named(method[0]),
        restart_after=method[1],
    )


def clock_at(step, chains, fraction=0.5):
    return walk.Clock(
        jnp.uint32(step), *map(jnp.float32, (fraction, 2.0, 0.25, 1.0, 1.0)), jnp.uint32(chains)
    )


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_contract(method):
    """It finds the optimum, reports true energies, and gives one result on any devices, however it is cut."""
    assert make_settings(None, {"search": method[0]}).search == method[0]
    found = search(SWITCHES, plan_of(method))
    assert np.array_equal(found.energies, SWITCHES.prices @ found.genomes)
    assert found.energies.min() == SWITCHES.prices.clip(max=0).sum()

    random, saved, seen = np.random.default_rng(0), None, []
    for shape in (), (2, 16):
        saved, running = None, Search(SWITCHES, plan_of(method, 21, *shape), Team())
        while running.cooling.step < 250:
            running.advance(min(250 - running.cooling.step, int(random.integers(1, 40)) if shape else 250))
            saved = running.snapshot()
            running = (
                Search(SWITCHES, running.plan, Team(), saved) if shape and random.random() < 0.2 else running
            )
        seen.append(saved)
    assert jax.tree.all(jax.tree.map(np.array_equal, *seen))
    assert len({tuple(genome) for genome in saved.population.genomes.T}) > 1, (
        "there was still something to differ"
    )


@pytest.mark.parametrize("method", [("genetic", 60), ("tempering", 0)], ids=str)
def test_whole_islands_on_each_device_give_the_same_result(method):
    one, other = (
        search(SWITCHES, replace(plan_of(method, 2048, devices), end_temperature=1.0)) for devices in (1, 2)
    )
    assert np.array_equal(one.genomes, other.genomes)


@pytest.fixture(scope="module", params=MODELS)
def landscape(request, tmp_path_factory):
    corpus = tmp_path_factory.mktemp("corpus") / "pairs.tsv"
    corpus.write_text("a b c\tx z y\nb d\ty w v\nc a d\tw z x\ne\tu\nb e\tu y\n")
    setup = Setup.of(request.param, corpus, steps=20, metla3={"contexts": 5})
    return setup.stage.landscape(setup.plan(chains=16))


def test_a_model_keeps_true_scores_and_breeds_whole_rules_and_words(landscape):
    def run(landscape):
        ids = jnp.arange(16, dtype=jnp.uint32)
        first, noise = landscape.initialise(Noise(KEY, ids)), Noise(KEY, ids)

        def one(number, state):
            return walk.metropolis(jax.random.fold_in(KEY, number), state, landscape, jnp.float32(3), 1.5)[0]

        state = jax.lax.fori_loop(0, 400, one, walk.init(landscape, first, ids, {}))
        moved = state.chain.genome
        rebuilt = landscape.complete(moved)
        bred = landscape.cross(noise, first, moved), landscape.forget(noise, moved)
        return state, rebuilt, landscape.errors(rebuilt), landscape.prior(moved), first, bred

    state, rebuilt, errors, prior, first, (child, forgetful) = run_unoptimised(run, landscape)
    assert jax.tree.all(jax.tree.map(np.array_equal, state.chain, rebuilt))
    assert np.array_equal(state.errors, errors) and np.array_equal(state.prior, prior)

    parents = [list(genes(genome, landscape)) for genome in (first, rebuilt.genome)]
    origins = {
        (gene == mother, gene == father)
        for gene, mother, father in zip(genes(child, landscape), *parents, strict=True)
    }
    assert {(True, False), (False, True)} <= origins and (False, False) not in origins
    kept = np.mean([gene == old for gene, old in zip(genes(forgetful, landscape), parents[1], strict=True)])
    assert 0.5 < kept < 1


def genes(genome, landscape):
    """Each whole rule and each whole word entry of each chain."""
    for chain in range(16):
        single = type(genome)(*(np.asarray(array)[..., chain] for array in genome))
        if "markers" in single._fields:
            rules = (
                (single.markers[..., None] >> np.arange(len(single.dictionary)) & 1),
                single.children,
                single.ranks,
                single.dictionary,
            )
            groups = [single.entries], rules
        elif "slots" in single._fields:
            groups = single[:4], single[4:7]
        else:
            senses = single.senses[:, None] * (landscape.cue_words[:, None] == np.arange(len(single.classes)))
            groups = (senses, single.classes), [single.marks]
        for arrays in groups:
            yield from ([array[..., at].tolist() for array in arrays] for at in range(arrays[0].shape[-1]))


def test_tempering_trades_within_ladders_and_keeps_each_rung_s_distribution():
    prices, chains = np.int32([ENERGY_UNIT] * 3), 16_003
    landscape, ids, clock = Switches(prices), jnp.arange(chains + 13, dtype=jnp.uint32), clock_at(0, chains)
    on = 1 / (1 + np.exp(1 / np.asarray(Tempering().temperatures(ids, clock))))
    genomes = np.int32(np.random.default_rng(0).random((3, len(ids))) < on)
    flock = start = Flock(np.vstack([genomes, ids.astype(np.int32)]), prices @ genomes, ids)
    for number in range(12):
        flock = Tempering().exchange(
            Noise(jax.random.fold_in(KEY, number), ids), flock, landscape, clock, jnp.float32(1)
        )
    places = np.asarray(flock.genomes[3])
    assert (
        np.array_equal(np.sort(places), ids)
        and (places // 8 == ids // 8).all()
        and (places != ids).mean() > 0.5
    )
    assert np.array_equal(places[chains:], ids[chains:]), "padding takes no part"
    assert np.array_equal(flock.energies, start.energies[places])
    assert flock.genomes[:3, :16_000].reshape(3, -1, 8).mean((0, 1)) == pytest.approx(on[:8], abs=0.02)


class Ridge(Switches):
    """Both switches on is best, and one alone is worse than none. A step flips one."""

    def initialise(self, noise):
        return 0 * noise.below(2, 2)

    def propose(self, noise, chain, moving):
        site = noise.shared_below(2, 1)
        flipped = chain.genome ^ (moving & (jnp.arange(2) == site))[:, None]
        return Proposal(
            Chain(flipped, ()), jnp.zeros(2, jnp.int32), moving[None], 0 * flipped[:1], chain.genome, site
        )

    def forget(self, noise, genome):
        return noise.below(2, 2)

    def errors(self, chain):
        return jnp.stack([jnp.array([500, 900, 0], jnp.int32)[chain.genome.sum(0)]] * 2)


@pytest.mark.parametrize(
    ("method", "crosses"), [(("anneal", 0), False), (("tabu", 0), True), (("anneal", 20), True)]
)
def test_tabu_search_and_restarts_cross_a_ridge_that_a_cold_chain_does_not(method, crosses):
    plan = replace(plan_of(method, 4), start_temperature=0.01, survival=0.99)
    assert (search(Ridge(np.zeros(2, np.int32)), plan).energies.min() == 0) == crosses


def test_only_a_stalled_chain_restarts():
    ids = jnp.arange(3, dtype=jnp.uint32)
    flock = Flock(jnp.full((41, 3), 7), jnp.int32([1000, 500, 1000]), ids)
    memory = {"record": jnp.int32([1000, 1000, 1000]), "since": jnp.int32([0, 0, 90])}
    best = flock._replace(genomes=jnp.zeros((41, 3), jnp.int32))
    after, memory = restarts.restart(
        Noise(KEY, ids), flock, best, memory, SWITCHES, clock_at(100, 3), jnp.int32(50)
    )
    assert (after.genomes[0] == 7).tolist() == [False, True, True]
    assert memory["since"].tolist() == [100, 100, 90]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("optimiser", ["tempering", "genetic", "tabu"])
def test_each_optimiser_trains_each_model(model, optimiser):
    pairs = [
        ("red house", "casa roja"),
        ("red door", "puerta roja"),
        ("old house", "casa vieja"),
        ("door", "puerta"),
    ]
    settings = {"chains": 32, "steps": 1200, "metla3": {"variations": 0, "morphemes": "none"}}
    translator = train(pairs, model=model, search=optimiser, **SHALLOW, **settings)
    assert translator.summary["exact"] == len(pairs)
