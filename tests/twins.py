"""Plain Python twins of the kernels, and a way to run a kernel as training does."""

import os
from typing import NamedTuple
from unittest import mock

import jax
import jax.numpy as jnp

from metla_jax.search.compiler import compiler_options
from metla_jax.search.landscape import Chain, Proposal


class Switches(NamedTuple):
    """A landscape of independent switches, each with a price for being on."""

    prices: jax.Array

    @property
    def cases(self):
        return len(self.prices)

    def initialise(self, noise):
        return noise.below(2, self.cases)

    def complete(self, genome):
        return Chain(genome, ())

    def propose(self, noise, chain, moving):
        sites = jnp.arange(self.cases)
        proposed = jnp.where(moving, noise.below(2, self.cases), chain.genome)
        return Proposal(Chain(proposed, ()), sites, moving & (sites >= 0), 0 * proposed, chain.genome, sites)

    def errors(self, chain):
        return chain.genome * self.prices[:, None]

    def prior(self, genome):
        return jnp.zeros_like(genome[0])

    def settle(self, proposal, accepted):
        return Chain(jnp.where(accepted, proposal.chain.genome, proposal.change), ())

    def cross(self, noise, mother, father):
        return jnp.where(noise.below(2, self.cases) == 0, mother, father)

    def forget(self, noise, genome):
        return jnp.where(noise.below(4, self.cases) == 0, self.initialise(noise), genome)


def users_options():
    """Returns the compiler's options as in a user's run, whatever the tests have turned down."""
    emitters = {"xla_cpu_use_fusion_emitters": True} if "fusion_emitters" in os.environ["XLA_FLAGS"] else {}
    return compiler_options() | {"xla_backend_optimization_level": 3, **emitters}


def run_compiled(function, *arguments):
    """Runs a kernel as a user's run compiles it."""
    return jax.device_get(jax.jit(function, compiler_options=users_options())(*arguments))


def run_unoptimised(function, *arguments):
    """Runs a little work with the least compiling."""
    options = compiler_options() | {"xla_backend_optimization_level": 0}
    with mock.patch("metla_jax.kernels.bits._LONGEST_UNROLL", 1):
        return jax.device_get(jax.jit(function, compiler_options=options)(*arguments))


def lcs(one, other):
    row = [0] * (len(other) + 1)
    for token in one:
        above = row[:]
        for column, wanted in enumerate(other):
            row[column + 1] = above[column] + 1 if token == wanted else max(row[column], above[column + 1])
    return row[-1]


def indel(one, other):
    return len(one) + len(other) - 2 * lcs(one, other)
