"""An optimiser is a frozen dataclass of hyperparameters with pure methods, and runs on any landscape."""

from collections.abc import Hashable
from pkgutil import resolve_name
from typing import Protocol, runtime_checkable

from jaxtyping import Array, Float32, PRNGKeyArray, UInt32

from metla_jax.registry import OPTIMISERS
from metla_jax.search.landscape import Landscape
from metla_jax.search.noise import Noise
from metla_jax.search.selection import Flock, survive
from metla_jax.search.walk import Clock, Info, Memory, State


@runtime_checkable
class Optimiser(Hashable, Protocol):
    """The search knows an optimiser only by this protocol. A subclass need only write `step`."""

    @property
    def generation(self) -> int:
        """The chains meet after this many steps. At 0, they meet only if `survival` is below 1."""
        return 0

    @property
    def genome_copies(self) -> int:
        """So many copies of each genome exist at once during an exchange."""
        return 3

    @property
    def follows_schedule(self) -> bool:
        """If it does not use `Clock.temperature`, a user's schedule is refused."""
        return True

    def init(self, chain_ids: UInt32[Array, "chains"]) -> Memory:
        """Returns what the optimiser remembers of each chain at the start."""
        return {}

    def step(self, key: PRNGKeyArray, state: State, landscape: Landscape, clock: Clock) -> tuple[State, Info]:
        """Takes one step within each chain."""

    def exchange(
        self, noise: Noise, flock: Flock, landscape: Landscape, clock: Clock, survival: Float32[Array, ""]
    ) -> Flock:
        """Lets the chains meet at a milestone. By default, the worst become copies of the best."""
        return survive(flock, clock, survival)


def optimiser_named(name: str) -> Optimiser:
    """Imports a registered optimiser, and gives it its default hyperparameters."""
    return resolve_name(OPTIMISERS[name])()
