"""Splitting a source word into the pieces that a grammar knows."""

from collections.abc import Callable, Iterable

from metla_jax.corpus.pieces import GLUE, graphemes, is_unspaced, letters

_UNKNOWN_LETTER_COST = 100


class Splitter:
    def __init__(self, pieces: Iterable[str]) -> None:
        self._forms: dict[str, list[str]] = {}
        for piece in sorted(pieces):
            self._forms.setdefault(letters(piece), []).append(piece)
        self._longest = max(map(len, self._forms), default=1)

    def split(self, word: str, fold: Callable[[str], str] = str) -> tuple[str, ...] | None:
        """The fewest known pieces that spell the word; of those, a long stem and short affixes.

        In a script without spaces any piece may follow any other, and an unknown letter is a piece.
        """
        unspaced = is_unspaced(word)
        atoms = graphemes(word)
        # For each position, and for whether the last piece awaits another: (cost, pieces).
        best: list[dict[bool, tuple[tuple[int, int], tuple[str, ...]]]] = [{} for _ in range(len(atoms) + 1)]
        best[0][True] = (0, 0), ()
        for start in range(len(atoms)):
            for awaits, ((count, evenness), pieces) in best[start].items():
                for end in range(start + 1, min(start + self._longest, len(atoms)) + 1):
                    text = "".join(atoms[start:end])
                    options = [(1, form) for form in self._forms.get(fold(text), ())]
                    options += [(_UNKNOWN_LETTER_COST, text)] * (unspaced and end == start + 1)
                    for price, form in options:
                        if (GLUE not in form) if unspaced else (form.startswith(GLUE) != awaits):
                            found = (count + price, evenness - (end - start) ** 2), (*pieces, form)
                            state = form.endswith(GLUE)
                            best[end][state] = min(best[end].get(state, found), found)
        return best[-1][False][1] if False in best[-1] else None
