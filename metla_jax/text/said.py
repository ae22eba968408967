"""A translator hands back what it says as pieces, each with the source words that it translates."""

from typing import NamedTuple

COPIED, GUESSED = "*", "~"


class Said(NamedTuple):
    """This is a word, a mark or an affix of a translation."""

    text: str
    sources: tuple[int, ...] = ()  # The places of source words in their passage, if they are known.
    is_users: bool = False  # A pattern, a new word or a fixed line says it, so it is left as it is.
    speaker: int = 0  # The pieces that one line says at one place share a number.
    sign: str = ""  # COPIED or GUESSED, to be written before its word.
