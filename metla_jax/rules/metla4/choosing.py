"""A sentence's good translations are listed here, and the one that agrees most with the others is chosen."""

from collections.abc import Mapping, Sequence
from itertools import filterfalse, islice
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from metla_jax.rules.metla4.attested import UNLINKED
from metla_jax.rules.metla4.decoder import Arc, Node, Search, best_paths
from metla_jax.rules.metla4.likeness import likeness
from metla_jax.rules.metla4.obeying import obedient, unbarred
from metla_jax.rules.metla4.options import Option, Options, Span
from metla_jax.rules.metla4.order import FORBIDDEN
from metla_jax.rules.metla4.resources import Resources
from metla_jax.rules.metla4.statements import Pieces
from metla_jax.rules.metla4.weights import MEASURES, Weights
from metla_jax.text.pieces import letters
from metla_jax.text.tokens import is_mark

MOST_CANDIDATES, _PATHS_FOR_EACH = 48, 4
_SHARPNESS = 0.3  # Turns scores into chances.
_EXACT_WORTH = 0.3  # Of being right altogether, against a chrF of 1.


class Candidate(NamedTuple):
    """A candidate is one translation, by the best path that says it."""

    pieces: Pieces
    score: float
    path: Sequence[Arc]

    @property
    def options(self) -> list[Option]:
        """Returns its options in the target's order."""
        return [arc.option for arc in self.path if arc.option]

    @property
    def measures(self) -> Float[np.ndarray, "measures"]:
        of_options = map(sum, zip(*(option.measures for option in self.options), strict=True))
        placed = map(sum, zip(*(arc.measures for arc in self.path), strict=True))
        return np.fromiter((*of_options, *placed), float, len(MEASURES))


class Choice(NamedTuple):
    """A choice has a sentence's candidates, the best scoring first, and the options that made them."""

    candidates: Sequence[Candidate]
    chances: Float[np.ndarray, "candidates"]
    chosen: int
    spans: Mapping[Span, Sequence[Option]]

    @property
    def best(self) -> Candidate:
        return self.candidates[self.chosen]


def choose(resources: Resources, weights: Weights, words: Sequence[str], classes: Sequence[str]) -> Choice:
    """Translates a sentence of one word or more."""
    options = Options(resources, weights, words, classes)
    presence = [1 - resources.attested.forward(word, UNLINKED) for word in words]
    regrets = resources.order.regrets(words, classes, presence)
    spans, added = unbarred(options.spans, options.added, resources, words)
    if resources.binding or resources.corrections.order:
        spans = obedient(spans, resources, forbidden_pairs(regrets))

    def searched(allowed: Mapping[Span, Sequence[Option]]) -> list[Candidate]:
        return _candidates(Search(allowed, added, regrets, resources.usage, weights).run())

    def loses_a_word(candidate: Candidate) -> bool:
        unsaid = (word for option in candidate.options for word in option.unsaid)
        return any(resources.attested.is_lost(word, candidate.pieces) for word in unsaid)

    candidates = list(filterfalse(loses_a_word, searched(spans))) or searched(_complete(spans))
    scores = np.array([candidate.score for candidate in candidates])
    chances = np.exp(_SHARPNESS * (scores - scores[0]))
    chances /= chances.sum()
    texts = [bare(candidate.pieces) for candidate in candidates]
    worth = likeness(texts, texts) @ chances + _EXACT_WORTH * chances
    return Choice(candidates, chances, int(np.where(chances > 1e-3 * chances[0], worth, -1).argmax()), spans)


def _complete(spans: Mapping[Span, Sequence[Option]]) -> dict[Span, Sequence[Option]]:
    """Keeps the options that leave no word unsaid, but always some for each word and each line."""
    kept = {span: [option for option in options if not option.unsaid] for span, options in spans.items()}
    needed = (
        span for span in spans if kept[span] or span[1] == span[0] + 1 or spans[span][0].origin.kind == "line"
    )
    return {span: kept[span] or spans[span] for span in needed}


def _candidates(final: Node) -> list[Candidate]:
    found: dict[Pieces, Candidate] = {}
    for score, path in islice(best_paths(final), MOST_CANDIDATES * _PATHS_FOR_EACH):
        pieces = tuple(piece for arc in path if arc.option for piece in arc.option.pieces)
        found.setdefault(pieces, Candidate(pieces, score, path))
        if len(found) == MOST_CANDIDATES:
            break
    # To say nothing at all is never a translation.
    return [candidate for candidate in found.values() if bare(candidate.pieces)] or list(found.values())


def forbidden_pairs(regrets: Sequence[Sequence[float]]) -> list[Span]:
    """Returns the places of each two words whose order a user's rule decides."""
    return [
        (min(one, other), max(one, other))
        for one, row in enumerate(regrets)
        for other, regret in enumerate(row)
        if regret == FORBIDDEN
    ]


def bare(pieces: Sequence[str]) -> str:
    """Returns the letters that chrF compares: in lower case, and without marks or spaces."""
    text = "".join(letters(piece) for piece in pieces if piece.isalpha() or not is_mark(letters(piece)))
    return text.lower().replace("'", "").replace("’", "").replace("-", "")
