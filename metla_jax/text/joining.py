"""Joins tokens back into text."""

import unicodedata
from collections.abc import Container, Sequence

from metla_jax.text.pieces import is_unspaced
from metla_jax.text.tokens import BRACKETS, is_mark


def join_tokens(tokens: Sequence[str], spaced: Container[str] = (), unspaced: bool = False) -> str:
    """Joins tokens with spaces, but a mark touches its word unless it is `spaced`.

    With `unspaced`, words in Thai and the like touch too.
    """
    pieces = []
    awaited: list[str] = []
    joined = True
    for token in tokens:
        left, right = touches(token, spaced, unspaced, awaited)
        pieces.append(token if joined or left else " " + token)
        joined = right
    return "".join(pieces)


def touches(token: str, spaced: Container[str], unspaced: bool, awaited: list[str]) -> tuple[bool, bool]:
    """Tells whether a token touches its left and its right neighbour. `awaited` tracks open quotations."""
    if unspaced and is_unspaced(token):
        return True, True
    if token in spaced or not is_mark(token) or token in "-–":
        return False, False
    if token == "—" or unicodedata.east_asian_width(token[0]) in "FW":
        return True, True
    if awaited and token == awaited[-1]:
        awaited.pop()
        return True, False
    if token in BRACKETS:
        awaited.append(BRACKETS[token])
    opens = token in BRACKETS or token in "¿¡" or unicodedata.category(token[0]) in ("Ps", "Pi")
    return not opens, opens
