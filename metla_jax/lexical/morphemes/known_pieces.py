"""A source word is split here into the pieces that a grammar knows."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from metla_jax.text.pieces import GLUE, graphemes, is_unspaced, letters

_UNKNOWN_LETTER_COST = 100


class _Way(NamedTuple):
    cost: int
    evenness: int
    piece: str
    before: "_Way | None"


class Splitter:
    """A splitter spells words with a fixed set of pieces, and learns nothing."""

    def __init__(self, pieces: Iterable[str]) -> None:
        self._forms: dict[str, list[str]] = {}
        for piece in sorted(pieces):
            self._forms.setdefault(letters(piece), []).append(piece)
        self._longest = max(map(len, self._forms), default=1)

    def split(self, word: str, fold: Callable[[str], str] = str) -> tuple[str, ...] | None:
        """Finds the fewest known pieces that spell the word; of those, a long stem and short affixes.

        In a script without spaces any piece may follow any other, and an unknown letter is a piece.
        """
        unspaced = is_unspaced(word)
        atoms = graphemes(word)
        # For each position, and for whether the last piece awaits another: the best way there.
        best: list[dict[bool, _Way]] = [{} for _ in range(len(atoms) + 1)]
        best[0][True] = _Way(0, 0, "", None)
        for start in range(len(atoms)):
            for awaits, way in best[start].items():
                for end in range(start + 1, min(start + self._longest, len(atoms)) + 1):
                    text = "".join(atoms[start:end])
                    options = [(1, form) for form in self._forms.get(fold(text), ())]
                    options += [(_UNKNOWN_LETTER_COST, text)] * (unspaced and end == start + 1)
                    for price, form in options:
                        if (GLUE not in form) if unspaced else (form.startswith(GLUE) != awaits):
                            found = _Way(way.cost + price, way.evenness - (end - start) ** 2, form, way)
                            state = form.endswith(GLUE)
                            if state not in best[end] or found[:3] < best[end][state][:3]:
                                best[end][state] = found
        pieces, last = [], best[-1].get(False)
        while last and last.before:
            pieces.append(last.piece)
            last = last.before
        return tuple(reversed(pieces)) or None
