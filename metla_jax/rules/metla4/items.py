"""The words, slots and translations of one line are read here."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from metla_jax.errors import suggest
from metla_jax.rules.interpreter import Fold
from metla_jax.rules.metla4.spelling import DOTS, IS, OR, SIGNS, STAR
from metla_jax.rules.metla4.statements import ANY, Alternative, Pieces, slot
from metla_jax.rules.notation.lines import NOTHING, Line, Token
from metla_jax.rules.notation.pieces import EDGES, read_piece
from metla_jax.text.tokens import letter_signs, tokenise

_COUNT = re.compile(r"\((\d{1,9})\)")
_TOUCHING = re.compile(r"(\||\(\d+\))")
_EDGES = {written: edge for edge, written in EDGES.items()}


@dataclass(frozen=True)
class ItemReader:
    """Reads items, given how source words are folded and split, and the names of the classes."""

    fold: Fold
    splits: Mapping[str, Pieces]
    classes: Collection[str]

    def source(self, line: Line, example: str) -> Pieces:
        """Reads one or more pieces or slots. A word that the grammar splits may be written whole."""
        items = [self.source_item(line, example)]
        while line.at_word(SIGNS):
            items.append(self.source_item(line, example))
        if line.at(STAR, DOTS):
            raise line.error(
                f"'{line.tokens[line.position].text}' has no meaning here",
                "Write @CLASS, or put this line under [patterns].",
            )
        return tuple(piece for item in items for piece in self.splits.get(item, [item]))

    def source_item(self, line: Line, example: str) -> str:
        if special := self._special(line):
            return special
        written = line.word("a word", example, [*SIGNS, NOTHING])
        piece = read_piece(written)
        return line.source_word(piece, self.fold) if piece == written else self.fold(piece)

    def order_item(self, line: Line, example: str) -> str:
        return ANY if line.accept(STAR) else self.source_item(line, example)

    def alternatives(self, line: Line, example: str) -> tuple[Alternative, ...]:
        """Reads the rest of the line: translations with | between them, each with its count or without."""
        rest = (part for token in line.tokens[line.position :] for part in _parted(token))
        line.tokens = (*line.tokens[: line.position], *rest)
        found = [Alternative(self._target(line, example), count(line))]
        while line.accept(OR):
            found.append(Alternative(self._target(line, example), count(line)))
        line.confidence()  # As other models' lines have it. Here it comes from the counts.
        line.finish(example)
        return tuple(found)

    def _target(self, line: Line, example: str) -> Pieces:
        if line.accept(NOTHING):
            return ()
        pieces: list[str] = []
        while line.at_word([OR, IS, NOTHING]) and not _at_count(line):
            if special := self._special(line, has_edges=False):
                pieces.append(special)
                continue
            is_bare, text = line.tokens[line.position].kind == "bare", line.word("a word", example)
            if is_bare and re.fullmatch(r"\(\d+|\d+\)", text):
                raise line.error(f"'{text}' lacks a bracket", f"For example: {example}")
            is_typed = is_bare and not text.isalpha() and "+" not in text and "\\" not in text
            pieces += tokenise(text, letter_signs([text])) if is_typed else [read_piece(text)]
        if not pieces:
            raise line.unexpected(f"a word, or {NOTHING} for nothing", example)
        return tuple(pieces)

    def _special(self, line: Line, has_edges: bool = True) -> str:
        """Reads a slot or an edge, or returns "" if neither comes next."""
        token = Token("", "") if line.done else line.tokens[line.position]
        is_slot = token.text.startswith("@") and token.text != "@"
        if token.kind != "bare" or not (is_slot or (has_edges and token.text in _EDGES)):
            return ""
        if is_slot and token.text[1:] not in self.classes:
            raise line.error(
                f"no word has the class '{token.text[1:]}'", suggest(token.text[1:], self.classes)
            )
        line.position += 1
        return _EDGES.get(token.text) or slot(token.text[1:])


def count(line: Line) -> int:
    """Reads a count in brackets, or returns 0 if none comes next."""
    if not _at_count(line):
        return 0
    line.position += 1
    return int(line.tokens[line.position - 1].text[1:-1])


def stored_pieces(line: Line) -> Pieces:
    """Reads pieces just as they are spelt, up to a sign or a count."""
    start = line.position
    while line.at_word() and not _at_count(line):
        line.position += 1
    tokens = line.tokens[start : line.position]
    return tuple((kind == "bare" and _EDGES.get(text)) or read_piece(text) for text, kind in tokens)


def braced(line: Line, example: str) -> Pieces:
    """Reads pieces between braces."""
    line.expect("{", example)
    pieces = stored_pieces(line)
    line.expect("}", example)
    return pieces


def _at_count(line: Line) -> bool:
    if line.done:
        return False
    text, kind = line.tokens[line.position]
    return text[0] == "(" and kind == "bare" and _COUNT.fullmatch(text) is not None


def _parted(token: Token) -> list[Token]:
    """Parts a bar or a count from the word that touches it."""
    return (
        [Token(text, "bare") for text in _TOUCHING.split(token.text) if text]
        if token.kind == "bare"
        else [token]
    )
