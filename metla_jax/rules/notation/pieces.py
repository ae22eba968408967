"""Affixes and the edges of a sentence are spelt alike in every kind of rule."""

import re
from collections.abc import Iterable

from metla_jax.text.pieces import END, GLUE, QUESTION, START

EDGES = {START: "<start>", END: "<end>", QUESTION: "<?>"}


def spelt_piece(piece: str) -> str:
    """Spells a piece with a plus where it joins its neighbour. A real plus gets a backslash."""
    return re.sub(r"([+\\])", r"\\\1", piece).replace(GLUE, "+")


def read_piece(text: str) -> str:
    """Returns the piece that `spelt_piece` spells in this way."""
    if "+" not in text and "\\" not in text:
        return text
    signs = re.findall(r"\\[+\\]|.", text)
    for edge in 0, -1:
        if signs[edge] == "+" and len(signs) - signs.count(GLUE) > 1:
            signs[edge] = GLUE
    return "".join(sign[-1] for sign in signs)


def json_piece(piece: str) -> str:
    """Spells a piece or an edge for the JSON export. A word that looks like an edge gets a backslash."""
    if piece in EDGES:
        return EDGES[piece]
    return "\\" * (piece in EDGES.values()) + spelt_piece(piece)


def json_pieces(pieces: Iterable[str]) -> list[str]:
    return list(map(json_piece, pieces))


def shown(piece: str) -> str:
    """Spells a piece or an edge for a person to read, with nothing escaped."""
    return EDGES.get(piece) or piece.replace(GLUE, "+")
