"""A population of METLA-3 translators, as fixed-size integer arrays."""

from typing import NamedTuple

from jaxtyping import Array, Int32, UInt32

# A sense is `phrase << CUE_BITS | cue`. Phrases are numbered in phrases.py and each word's cues in cues.py.
CUE_BITS = 8
CUE_MASK = (1 << CUE_BITS) - 1
NEVER = 0  # The cue of a vacant slot.
MARK_BITS = 5  # A mark is `strength << 1 | swaps`.


class Genome(NamedTuple):
    senses: UInt32[Array, "slots words chains"]  # The first whose cue holds is used, or else the last.
    classes: Int32[Array, "words chains"]
    marks: Int32[Array, "2 classes chains"]  # On a class's left, and on its right.


class Chain(NamedTuple):
    """A genome, with what follows from it and is kept up to date, since a move changes little of it."""

    genome: Genome
    said: tuple[UInt32[Array, "tokens chains"], ...]  # Each token's phrase, as `Phrases.packed` has it.
    prices: Int32[Array, "words chains"]
