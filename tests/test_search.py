from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats
from twins import run_compiled

from metla_jax import read_corpus
from metla_jax.models.metla1.landscape import Rounds
from metla_jax.search import anneal
from metla_jax.search.driver import Plan, search
from metla_jax.search.landscape import ENERGY_UNIT, Proposal
from metla_jax.search.noise import Noise
from metla_jax.training import metla1
from metla_jax.training.prepare import prepare
from metla_jax.training.settings import Settings

KEY = jax.random.key(0)


class Switches(NamedTuple):
    """Independent switches, each with a price for being on."""

    prices: jax.Array

    def initialise(self, noise):
        return noise.below(2, len(self.prices))

    def propose(self, noise, genome, moving):
        sites = jnp.arange(len(genome))
        proposed = jnp.where(moving, noise.below(2, len(genome)), genome)
        return Proposal(proposed, sites, moving & (sites >= 0), 0 * genome, genome)

    def errors(self, genome):
        return genome * self.prices[:, None]

    def prior(self, genome):
        return jnp.zeros_like(genome[0])

    def settle(self, proposal, accepted):
        return jnp.where(accepted, proposal.genome, proposal.change)


def after_steps(landscape, chains, steps, temperature):
    def run(landscape):
        def one(number, state):
            return anneal.step(jax.random.fold_in(KEY, number), state, landscape, jnp.float32(temperature))[0]

        state = jax.lax.fori_loop(
            0, steps, one, anneal.init(KEY, landscape, jnp.arange(chains, dtype=jnp.uint32))
        )
        return state, landscape.errors(state.genome), landscape.prior(state.genome)

    return run_compiled(run, landscape)


@pytest.fixture(scope="module")
def french(root):
    return prepare(read_corpus(root / "corpora/french/train.tsv")).bitext


def test_chains_sample_the_boltzmann_distribution():
    energies = np.array([0, 0.5, 1, 2])
    state, *_ = after_steps(Switches(np.int32(energies * ENERGY_UNIT)), 20_000, 40, temperature=0.5)
    assert state.genome.mean(1) == pytest.approx(1 / (1 + np.exp(energies / 0.5)), abs=0.012)


def test_noise_is_uniform_and_independent():
    noise = Noise(KEY, jnp.arange(4000, dtype=jnp.uint32))
    draws = np.concatenate([noise.uniform(5), noise.uniform(5)])
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 0.001
    assert np.abs(np.corrcoef([*draws, *np.roll(draws, 1, 1)]) - np.eye(20)).max() < 0.07


def test_scores_kept_move_by_move_equal_a_full_rescoring(french):
    landscape = metla1.landscape(Settings(), french, Plan(16, 300, 0, 1, 1.0, 1.0))
    state, errors, prior = after_steps(landscape, 16, 300, temperature=1.0)
    assert np.array_equal(state.errors, errors)
    assert np.array_equal(state.prior, prior)
    start = landscape.initialise(Noise(KEY, jnp.asarray(state.chain_ids)))
    assert all((old != new).any() for old, new in zip(start, state.genome, strict=True)), (
        "every move was made"
    )
    assert (np.sort(state.genome.ranks, 0) == np.arange(3)[:, None, None]).all()


def test_words_that_move_together_share_no_sentence(french):
    rounds = Rounds.of(french.source, np.arange(len(french)), count=2)
    assert rounds.changed.any(0).all()
    for owners, changed in zip(rounds.owners, rounds.changed, strict=True):
        for owner, sentence in zip(owners, french.source.sentences, strict=True):
            assert {word for word in sentence if changed[word]} == {owner} - {0}


def test_selection_copies_the_best_over_the_worst():
    energies = jnp.int32([[5, 1, 9, 3]])
    state = anneal.replace_worst(
        anneal.State(jnp.uint32([0, 1, 2, 3]), energies, energies, 0 * energies[0]), 1
    )
    assert state.genome.tolist() == [[5, 1, 1, 3]]
    assert state.chain_ids.tolist() == [0, 1, 2, 3]


def test_a_passed_deadline_still_gives_scored_genomes():
    prices = np.int32([100, 200])
    seen = []
    outcome = search(Switches(prices), Plan(8, 10**9, 0, 1, 1.0, 0.1, deadline=0.0), seen.append)
    assert (outcome.steps, seen[-1].fraction) == (1, 1.0)
    assert outcome.energies.tolist() == sorted(prices @ outcome.genomes)
