"""A population of METLA-2 translators is held as fixed-size integer arrays."""

from typing import NamedTuple

from jaxtyping import Array, Bool, Int32

from metla_jax.kernels.bits import total

FRAMES = CATEGORIES = 15  # Each fits a nibble, with one value to spare.
SLOTS = 3  # On each side of a word, the nearest first.
NO_FRAME = INHERIT = -1
INSERTABLE = 128  # An ε slot says one of the target words below this.
KEYS = 1 << 10

# What a slot holds: a set of categories (none, if it is vacant), the key that orders its argument in the
# translation, the word of its ε slot and that word's key, and whether the phrase agrees with it.
EXPECTS, KEY, INSERTS, INSERTION_KEY, AGREES = range(5)


class Genome(NamedTuple):
    """A sense is a frame and a row of translations. Words share frames, so one move mends a whole class."""

    senses: Int32[Array, "senses words chains"]  # Frames. Only a word's first sense is sure to have one.
    entries: Int32[Array, "senses features words chains"]  # INHERIT defers to feature 0.
    features: Int32[Array, "words chains"]
    homes: Int32[Array, "words chains"]  # The frame of the word's class. Leaving it has a price.
    results: Int32[Array, "frames chains"]
    keys: Int32[Array, "frames chains"]  # Of the word itself.
    slots: Int32[Array, "5 2 3 frames chains"]
    # For so many more steps, frames grow only to the right; or if it is negative, to the left.
    one_sided: Int32[Array, "chains"]


def by_part(word: object, frame: object) -> Genome:
    """Returns a genome with one value in the fields that belong to words, and another in the rest."""
    return Genome(*[word] * 4, *[frame] * 4)  # type: ignore[arg-type]


def differences(
    one: Genome, other: Genome, among: Genome | None = None
) -> tuple[Bool[Array, "_rows chains"], ...]:
    """Marks the words and the frames in which two genomes differ, in the cells that `among` marks."""
    marks = among or by_part(True, True)
    cells = [(a != b) & marked for a, b, marked in zip(one, other, marks, strict=True)]
    senses, entries, features, _, results, keys, slots = (total(c, c.ndim - 2) > 0 for c in cells[:-1])
    return senses | entries | features, results | keys | slots
