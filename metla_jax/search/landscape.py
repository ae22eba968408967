"""What an optimiser needs to know of a model."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
from jaxtyping import Array, Bool, Int32

from metla_jax.search.noise import Noise

Genome = Any  # A pytree of integer arrays, each with the chains as its last axis.

ENERGY_UNIT = 100  # Energies are integers, so sums are exact on any device. This much is temperature 1.


def as_energy(cost: float | Sequence[float] | np.ndarray) -> Int32[np.ndarray, "..."]:
    return np.asarray(np.round(np.asarray(cost) * ENERGY_UNIT), np.int32)


class Chain(NamedTuple):
    genome: Genome
    cache: Any  # What follows from the genome. Moves keep it up to date, since they change little of it.


class Proposal(NamedTuple):
    """Several moves in every chain. No case depends on two of them, so each is judged alone."""

    chain: Chain
    owners: Int32[Array, "cases"]  # The move that each case depends on; any move, if none.
    changed: Bool[Array, "moves"]  # Which moves are made at all.
    prior_rise: Int32[Array, "moves chains"]
    change: Any  # Whatever `settle` needs to take moves back.
    sites: Int32[Array, "moves"]  # A number for the part of the genome that each move changes.


@runtime_checkable
class Landscape(Protocol):
    """A pytree of data with pure methods. A chain's energy is the sum of its errors and its prior."""

    @property
    def cases(self) -> int: ...

    def initialise(self, noise: Noise) -> Genome: ...

    def complete(self, genome: Genome) -> Chain: ...

    def propose(self, noise: Noise, chain: Chain, moving: Bool[Array, ""]) -> Proposal:
        """Changes nothing unless `moving`."""

    def errors(self, chain: Chain) -> Int32[Array, "cases chains"]: ...

    def prior(self, genome: Genome) -> Int32[Array, "chains"]: ...

    def settle(self, proposal: Proposal, accepted: Bool[Array, "moves chains"]) -> Chain:
        """The proposed chain, with the refused moves taken back."""

    def cross(self, noise: Noise, mother: Genome, father: Genome) -> Genome:
        """A child that has each rule and each word's entry whole from one parent."""

    def forget(self, noise: Noise, genome: Genome) -> Genome:
        """The genome with a few whole rules as they were at the start, to be learned again."""
