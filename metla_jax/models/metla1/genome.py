"""A population of METLA-1 translators is held as fixed-size integer arrays."""

from typing import NamedTuple

from jaxtyping import Array, Int32, UInt32

INHERIT = -1  # An entry that defers to dictionary 0, the main one.


class Genome(NamedTuple):
    """Rule 0 starts the parse. Part 0 of a rule has no marker; part k + 1 begins at marker set k."""

    markers: UInt32[Array, "cuts words chains"]  # Bit r: the word is in that marker set of rule r.
    entries: Int32[Array, "dictionaries words chains"]
    children: Int32[Array, "parts rules chains"]
    ranks: Int32[Array, "parts rules chains"]  # Where each part goes in the translation.
    dictionary: Int32[Array, "rules chains"]
