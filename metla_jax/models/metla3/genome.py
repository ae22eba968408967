"""A population of METLA-3 translators is held as fixed-size integer arrays."""

from typing import NamedTuple

from jaxtyping import Array, Int32, UInt32

# A sense is `rank << PHRASE_BITS | phrase`, and each cue has room for one. At a token, the highest sense
# among the cues that hold there wins. A word's default has rank 0, and any other cue is vacant if it holds 0.
PHRASE_BITS = 24
PHRASE_MASK = (1 << PHRASE_BITS) - 1
RANKS = 1 << (32 - PHRASE_BITS)
MARK_BITS = 5  # A mark is `strength << 1 | swaps`.


class Genome(NamedTuple):
    """A genome has room for a sense at each cue, a class for each word, and two marks for each class."""

    senses: UInt32[Array, "cues chains"]  # Phrases are numbered in phrases.py, and cues in cues.py.
    classes: Int32[Array, "words chains"]
    marks: Int32[Array, "2 classes chains"]  # On a class's left, and on its right.
