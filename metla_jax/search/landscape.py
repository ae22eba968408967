"""An optimiser knows a model only as a `Landscape`."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
from jaxtyping import Array, Bool, Int32

from metla_jax.search.noise import Noise

Genome = Any  # A pytree of integer arrays, each with the chains as its last axis.

ENERGY_UNIT = 100  # Energies are integers, so sums are exact on any device. This much is temperature 1.


def as_energy(cost: float | Sequence[float] | np.ndarray) -> Int32[np.ndarray, "..."]:
    """Converts costs in missing words to integer energies."""
    return np.asarray(np.round(np.asarray(cost) * ENERGY_UNIT), np.int32)


class Chain(NamedTuple):
    """A chain is a genome together with what has been worked out from it."""

    genome: Genome
    cache: Any  # What follows from the genome. Moves keep it up to date, since they change little of it.


class Proposal(NamedTuple):
    """A proposal makes several moves in every chain. No case depends on two, so each is judged alone."""

    chain: Chain
    owners: Int32[Array, "cases"]  # The move that each case depends on; any move, if none.
    changed: Bool[Array, "moves"]  # Which moves are made at all.
    prior_rise: Int32[Array, "moves chains"]
    change: Any  # Whatever `settle` needs to take moves back.
    sites: Int32[Array, "moves"]  # A number for the part of the genome that each move changes.


@runtime_checkable
class Landscape(Protocol):
    """A landscape is a pytree of data with pure methods. A chain's energy is its errors plus its prior."""

    @property
    def cases(self) -> int:
        """So many cases, such as sentences, each have an error of their own."""

    def initialise(self, noise: Noise) -> Genome:
        """Draws each chain's first genome."""

    def complete(self, genome: Genome) -> Chain:
        """Works out a genome's cache."""

    def propose(self, noise: Noise, chain: Chain, moving: Bool[Array, ""]) -> Proposal:
        """Draws moves for every chain, and changes nothing unless `moving`."""

    def errors(self, chain: Chain) -> Int32[Array, "cases chains"]:
        """Scores every case in every chain."""

    def prior(self, genome: Genome) -> Int32[Array, "chains"]:
        """Returns the price of each chain's rules."""

    def settle(self, proposal: Proposal, accepted: Bool[Array, "moves chains"]) -> Chain:
        """Returns the proposed chain, with the refused moves taken back."""

    def cross(self, noise: Noise, mother: Genome, father: Genome) -> Genome:
        """Returns a child that has each rule and each word's entry unchanged from one parent."""

    def forget(self, noise: Noise, genome: Genome) -> Genome:
        """Sets a few of the genome's rules back to how they began, to be learned again."""
