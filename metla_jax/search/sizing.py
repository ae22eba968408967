"""Sizes suit the hardware. None depends on load, and only the chains' number alters a result."""

from typing import NamedTuple

from metla_jax.search.devices import available_devices, is_cpu

_CACHE_LANES = 1 << 16  # The arrays in use at one time then fit in a core's second-level cache.
_ROW_LANES = 256
_GPU_LANES = 1 << 24
_LANES_IN_A_COMPILATION = 2e8  # What a core scores in the time it takes to compile the kernel once more.
_VECTOR = 16  # Chains in the widest register.
_WIDEST_TILE, _TILE_BYTES, _GPU_TILE_BYTES = 1024, 1 << 23, 1 << 32


class Footprint(NamedTuple):
    """A footprint gives the bytes that one chain needs."""

    genome: int
    working: int  # Caches and temporaries, while its tile is moving.
    items: int  # Not bytes: the most that a block can hold, with padding.
    copies: int = 3  # Of its genome, while chains are selected.

    @property
    def widest_tile(self) -> int:
        if not is_cpu():
            return max(_VECTOR, _GPU_TILE_BYTES // self.working // _VECTOR * _VECTOR)
        fitting = min(max(_TILE_BYTES // self.genome, _VECTOR), _WIDEST_TILE)
        return 1 << fitting.bit_length() - 1


class Spread(NamedTuple):
    """Each device has equally many tiles of chains. Places past `chains` run, but count for nothing."""

    chains: int
    devices: int = 1
    tiles: int = 1
    width: int = 1

    @classmethod
    def of(
        cls, chains: int, devices: int = 1, widest_tile: int = _WIDEST_TILE, processes: int = 1
    ) -> "Spread":
        """Spreads chains over `devices` in each process. Those that would hold only padding are left out."""
        each = -(-chains // (devices * processes))
        tiles = -(-each // widest_tile)
        width = each if tiles == 1 else -(-each // (tiles * _VECTOR)) * _VECTOR
        return cls(chains, -(-chains // (each * processes)) * processes, tiles, width)

    @property
    def places(self) -> int:
        return self.devices * self.tiles * self.width


class Sizes(NamedTuple):
    """These sizes say how to lay out the items of a corpus."""

    block: int  # Items to score at once.
    row: int = 1  # Sentences to lay side by side, so that with the chains they fill the vector lanes.
    bucket_cost: int = 0  # Items of padding that cost as much over a run as compiling for one more shape.

    @classmethod
    def of(cls, spread: Spread, steps: int = 1) -> "Sizes":
        lanes, compilation = (_CACHE_LANES, 1) if is_cpu() else (_GPU_LANES, 100)
        bucket_cost = int(_LANES_IN_A_COMPILATION * compilation / (spread.tiles * spread.width * steps))
        return cls(max(1, lanes // spread.width), max(1, _ROW_LANES // spread.width), bucket_cost)


def chain_factor(processes: int) -> int:
    """Returns how many times more chains a default run has here than on one CPU."""
    return processes * (1 if is_cpu() else 16 * len(available_devices()))
