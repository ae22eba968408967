"""Random numbers depend on the step and the chain's number, never on the device that holds the chain."""

import math

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float32, Int32, PRNGKeyArray, UInt32


class Noise:
    """Draws the random numbers of one step. Make it inside the function being traced.

    Draws are hashes of (key, call, row, chain). They fuse into the loop that uses them, which `jax.random`'s
    Threefry does not do on a CPU. The calls are counted in Python while tracing, in place of splitting keys,
    so the compiled function is pure.
    """

    def __init__(self, key: PRNGKeyArray, chain_ids: UInt32[Array, "chains"]) -> None:
        self._step_seed, chain_seed = jax.random.key_data(key)[-2:]
        self._chain_seeds = _mix(chain_ids ^ chain_seed)
        self._calls = 0

    def shared_below(self, limit: int | Array, *shape: int) -> Int32[Array, "..."]:
        """Draws integers from 0 up to `limit` that are the same for every chain."""
        return (self._row_seeds(shape) % jnp.asarray(limit, jnp.uint32)).astype(jnp.int32)

    def bits(self, *shape: int) -> UInt32[Array, "*shape chains"]:
        return _mix(self._row_seeds(shape)[..., None] + self._chain_seeds)

    def uniform(self, *shape: int) -> Float32[Array, "*shape chains"]:
        """Draws numbers strictly between 0 and 1."""
        return ((self.bits(*shape) >> 9).astype(jnp.int32).astype(jnp.float32) + 0.5) * 2.0**-23

    def below(self, limit: int | Array, *shape: int) -> Int32[Array, "*shape chains"]:
        """Draws integers from 0 up to `limit`, which is at most 2**23."""
        return (self.uniform(*shape) * limit).astype(jnp.int32)

    def _row_seeds(self, shape: tuple[int, ...]) -> UInt32[Array, "..."]:
        self._calls += 1
        rows = jnp.arange(math.prod(shape), dtype=jnp.uint32).reshape(shape)
        return jax.lax.optimization_barrier(_mix(rows + _mix(self._step_seed + self._calls)))


def key_of_step(seed: UInt32[Array, "2"], step: UInt32[Array, ""]) -> PRNGKeyArray:
    """Does the job of `jax.random.fold_in`, which on a CPU is a loop that costs as much as a small step."""
    return jax.random.wrap_key_data(_mix(seed + _mix(step)), impl="threefry2x32")


def _mix(bits: UInt32[Array, "*lanes"]) -> UInt32[Array, "*lanes"]:
    """Applies MurmurHash3's finaliser: a bijection in which each input bit flips half of the output bits."""
    bits = (bits ^ bits >> 16) * jnp.uint32(0x85EBCA6B)
    bits = (bits ^ bits >> 13) * jnp.uint32(0xC2B2AE35)
    return bits ^ bits >> 16
