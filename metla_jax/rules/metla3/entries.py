"""A METLA-3 dictionary has lines such as `the -> la  / _ @after-la  ~0.8`."""

import functools
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from metla_jax.errors import suggest
from metla_jax.rules.metla3.grammar import ANYWHERE, Condition, Sense
from metla_jax.rules.notation.lines import ARROW, NOTHING, Line, format_confidence, quote
from metla_jax.rules.notation.pieces import EDGES, read_piece, spelt_piece

_CONTEXT, _HERE, _ANY_WORD, _ANY_WORDS = _SIGNS = "/", "_", "*", "..."
_EXAMPLE = "the -> la / _ house"


@functools.lru_cache(1 << 14)
def format_piece(piece: str) -> str:
    """Spells a word, an affix or an edge so that it cannot be misread as a sign."""
    if piece in EDGES:
        return EDGES[piece]
    text = spelt_piece(piece)
    return quote(text, [text] if text.startswith("@") else [*_SIGNS, *EDGES.values()])


def format_entry(word: str, sense: Sense) -> tuple[str, str]:
    """Writes the two sides of an entry's arrow."""
    right = " ".join(map(format_piece, sense.phrase)) or NOTHING
    if sense.conditions:
        right += f"  {_CONTEXT} {_format_context(sense)}"
    return " ".join(map(format_piece, [word, *sense.covers])), format_confidence(right, sense.confidence)


def _format_context(sense: Sense) -> str:
    shown = {c.offset: f"@{c.name}" if c.is_set else format_piece(c.name) for c in sense.conditions}

    def side(direction: int, first: int) -> list[str]:
        if direction * ANYWHERE in shown:
            return [_ANY_WORDS, shown[direction * ANYWHERE]]
        farthest = max(offset * direction for offset in shown)
        return [shown.get(distance * direction, _ANY_WORD) for distance in range(first, farthest + 1)]

    return " ".join([*reversed(side(-1, 1)), _HERE, *side(1, 1 + len(sense.covers))])


@dataclass(frozen=True)
class EntryReader:
    """Reads entries and lists of words, given the grammar's splits and its classes' and groups' names."""

    fold: Callable[[str], str]
    splits: Mapping[str, tuple[str, ...]]
    set_names: Collection[str]

    def entry(self, line: Line) -> tuple[str, Sense]:
        word, *covers = self.source_pieces(line, _EXAMPLE)
        line.expect(ARROW, _EXAMPLE)
        phrase = tuple(map(read_piece, line.phrase(_EXAMPLE, [_CONTEXT])))
        conditions = self._context(line, len(covers)) if line.accept(_CONTEXT) else ()
        confidence = line.confidence()
        line.finish(_EXAMPLE)
        return word, Sense(phrase, conditions, tuple(covers), confidence)

    def word_list(self, line: Line) -> list[str]:
        example = "{in on from}"
        line.expect("{", example)
        words = []
        while line.at_word():
            words.append(self._unsplit_piece(line, example))
        line.expect("}", example)
        line.finish(example)
        line.meaning, line.members = ("members", frozenset(words)), tuple(words)
        return words

    def source_piece(self, line: Line, example: str) -> str:
        for edge, written in EDGES.items():
            if line.accept(written):
                return edge
        written = line.word("a word", example, [*_SIGNS, NOTHING])
        piece = read_piece(written)
        return line.source_word(piece, self.fold) if piece == written else self.fold(piece)

    def source_pieces(self, line: Line, example: str) -> tuple[str, ...]:
        """Reads one or more words as pieces. Those that the grammar splits may be written unsplit."""
        words = [self.source_piece(line, example)]
        while line.at_word():
            words.append(self.source_piece(line, example))
        return tuple(piece for word in words for piece in self.splits.get(word, [word]))

    def _unsplit_piece(self, line: Line, example: str) -> str:
        piece = self.source_piece(line, example)
        if piece in self.splits:
            parts = " ".join(map(format_piece, self.splits[piece]))
            raise line.error(f"'{piece}' could never match, as it is split into {parts}", "Name a piece.")
        return piece

    def _context(self, line: Line, covers: int) -> tuple[Condition, ...]:
        left = self._side(line)
        line.expect(_HERE, _EXAMPLE)
        right = self._side(line)
        conditions = []
        for items, direction, first in (left[::-1], -1, 1), (right, 1, 1 + covers):
            if _ANY_WORDS in items:
                if len(items) != 2 or items[0] != _ANY_WORDS or not isinstance(items[1], Condition):
                    raise line.error(
                        f"{_ANY_WORDS} must stand between _ and one word", "For example: / not ... _"
                    )
                items, first = items[1:], ANYWHERE
            placed = enumerate(items, start=first)
            conditions += [
                item._replace(offset=at * direction) for at, item in placed if isinstance(item, Condition)
            ]
        if not conditions:
            raise line.error("the context names no word", f"For example: {_EXAMPLE}")
        return tuple(sorted(conditions))

    def _side(self, line: Line) -> list[Condition | str]:
        items: list[Condition | str] = []
        while line.at_word([_HERE]):
            token = line.tokens[line.position]
            if line.at(_ANY_WORD, _ANY_WORDS):
                items.append(line.choice(_ANY_WORD, _ANY_WORDS))
            elif token.text[:1] == "@" and token.kind == "bare":
                name = line.word("a name", _EXAMPLE)[1:]
                if name not in self.set_names:
                    raise line.error(
                        f"there is no class or group named '{name}'", suggest(name, self.set_names)
                    )
                items.append(Condition(0, name, is_set=True))
            else:
                piece = self.source_piece(line, _EXAMPLE)
                items += [Condition(0, part) for part in self.splits.get(piece, [piece])]
        return items
