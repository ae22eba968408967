"""Text is brought to one form here, so that what looks the same is the same."""

import re
import unicodedata

import regex

from metla_jax.text.pieces import is_unspaced

STRAIGHT_QUOTES = str.maketrans("‘’‚“”„", "'''\"\"\"")
# ZWJ and ZWNJ are spelling, so they stay.
_INVISIBLE = re.compile("[\ufeff\u2060\u00ad\u200e\u200f\u061c\u202a-\u202e\u2066-\u2069]")
_IDLE_JOINERS = regex.compile(
    r"(?<![^\s\p{P}\p{ASCII}])[\u200c\u200d]++(?![^\s\p{P}\p{ASCII}])(?<![A-Za-z]\u200c(?=[A-Za-z]))"
)
_PILE_OF_MARKS = regex.compile(r"\p{M}{100}(?=\p{M})")
_SHORT = 1000


def normalise(text: str) -> str:
    """Returns the text in NFC, with single spaces and no invisible characters."""
    if not text.isascii():
        if "\u200b" in text:  # Khmer and Thai part their words with it. Elsewhere it is debris.
            text = text.replace("\u200b", " " if is_unspaced(text) else "")
        text = _INVISIBLE.sub("", text)
        if len(text) > _SHORT:  # Sorting a run of marks takes quadratic time, so a grapheme joiner ends it.
            text = _PILE_OF_MARKS.sub("\\g<0>\u034f", text)
        text = unicodedata.normalize("NFC", text)
    return " ".join(text.split())


def without_idle_joiners(sentence: str) -> str:
    """Removes from a normalised sentence each ZWJ and ZWNJ that shapes no letter.

    `normalise` leaves them, since a rules file may have such a joiner as a word.
    """
    return (
        normalise(_IDLE_JOINERS.sub("", sentence))
        if "\u200c" in sentence or "\u200d" in sentence
        else sentence
    )


def tidy(sentence: str) -> str:
    """Normalises a sentence, and removes the joiners that shape no letter."""
    return without_idle_joiners(normalise(sentence))
