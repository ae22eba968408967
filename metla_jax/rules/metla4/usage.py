"""Usage is what the target's sentences show: which words, classes and endings follow each other."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from metla_jax.rules.metla4.ngrams import Context, Gram, NGrams
from metla_jax.rules.metla4.statements import Pieces
from metla_jax.text.pieces import END, GLUE, START
from metla_jax.text.tokens import is_final

LONGEST_GRAM = 4
_MOST_COMMON, _LEAST_COMMON = 40, 4  # So many pieces, if used so often, stand for themselves in all models.
_ENDING = 2  # Letters.

Contexts = tuple[Context, Context, Context]
View = tuple[str, str, str]  # A piece, its class and its ending. A common piece stands for itself in all.
Scores = tuple[float, float, float]


def count_grams(sentences: Iterable[Pieces]) -> Counter[Gram]:
    """Counts the n-grams that `Usage` is made from."""
    grams: Counter[Gram] = Counter()
    for pieces in (part for sentence in sentences for part in _sentences(sentence)):
        framed = (START, *pieces, END)
        grams.update(framed[max(0, end - LONGEST_GRAM) : end] for end in range(2, len(framed) + 1))
    return grams


def _sentences(pieces: Pieces) -> Iterator[Pieces]:
    start = 0
    for at, piece in enumerate(pieces):
        if not piece.isalpha() and is_final(piece) and piece not in ":;":
            yield pieces[start:at]
            start = at + 1
    yield pieces[start:]


class Usage:
    """Scores target pieces by three n-gram models. `classes` has the class of what each piece translates."""

    def __init__(self, grams: Mapping[Gram, int], classes: Mapping[str, str]) -> None:
        self.grams = grams
        self.counts: Counter[str] = Counter()
        for gram, count in grams.items():
            self.counts[gram[-1]] += count
        commonest = [
            piece for piece, count in self.counts.most_common(_MOST_COMMON) if count >= _LEAST_COMMON
        ]
        self._common, self._classes = {START, END, *commonest}, classes
        self._views: dict[str, View] = {}
        views = {piece: self.view(piece) for piece in (START, *self.counts, *(g[0] for g in grams))}
        seen: list[Counter[Gram]] = [Counter(), Counter(), Counter()]
        for gram, count in grams.items():
            for counts, viewed in zip(
                seen, zip(*(views.get(p) or self.view(p) for p in gram), strict=True), strict=True
            ):
                counts[viewed] += count
        self._views = views
        self.models = [NGrams(counts, START) for counts in seen]
        words, classed, endings = self.models
        self.start: Contexts = words.start, classed.start, endings.start
        self.unknown: Contexts = words.empty, classed.empty, endings.empty

    def view(self, piece: str, word_class: str = "") -> View:
        """Returns a piece as each model sees it. `word_class` serves a piece that the target text lacks."""
        if piece in self._views:
            return self._views[piece]
        if piece in self._common:
            return piece, piece, piece
        joins = GLUE * piece.startswith(GLUE)
        return piece, f"{joins} {self._classes.get(piece, word_class)}", f"{joins} {piece[-_ENDING:]}"

    def seen(self, run: Gram) -> int:
        """Counts a run of up to LONGEST_GRAM pieces in the target's sentences."""
        return self._ends[run]

    @cached_property
    def _ends(self) -> Counter[Gram]:
        ends: Counter[Gram] = Counter()
        for gram, count in self.grams.items():
            for start in range(len(gram) - 1):
                ends[gram[start:]] += count
        return ends

    def score(self, contexts: Contexts, views: Iterable[View]) -> tuple[Scores, Contexts]:
        """Returns each model's log chance of the pieces, and the contexts after them."""
        (one, two, three), (words, classes, endings) = contexts, self.models
        first = second = third = 0.0
        for piece, word_class, ending in views:
            gain, one = one.steps.get(piece) or words.step(one, piece)
            first += gain
            gain, two = two.steps.get(word_class) or classes.step(two, word_class)
            second += gain
            gain, three = three.steps.get(ending) or endings.step(three, ending)
            third += gain
        return (first, second, third), (one, two, three)
