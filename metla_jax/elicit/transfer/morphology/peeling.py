"""A category's affixes are first guessed by peeling off, from the outside in, what like uses share."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from metla_jax.elicit.questions.source_grammar import GENDER
from metla_jax.elicit.transfer.version_space import Cell, Examples, Hypothesis, Table, members

UNKNOWN = "?"  # A class that is not known yet.
INFLECTION = "inflection"

_LONGEST_AFFIX, _MOST_AFFIXES, _MOST_FEATURES = 8, 10, 4
_TOLERATED = 0.1  # The share of a cell's words that may lack its affix.
_LEAST_TRUSTED = 4  # With fewer examples, a cell's words may share the next affix too.
_BEAM = 3
_AFFIX_PRICE, _CELL_PRICE, _FEATURE_PRICE = 1.5, 0.3, 1.0  # In letters.
_SHARE_OF_A_PART = 0.2


class _Peel(NamedTuple):
    gain: float
    is_prefix: bool
    hypothesis: Hypothesis
    cells: dict[Cell, str]
    fitting: int  # The examples that have their cell's affix.


class Peeled(NamedTuple):
    """This holds the affixes that have been peeled off so far, and what is left of each form."""

    examples: Examples
    lemmas: Sequence[str]
    rests: Sequence[str]
    active: int  # The examples that every affix so far fits.
    prefixes: tuple[Table[str], ...] = ()  # Each from left to right.
    suffixes: tuple[Table[str], ...] = ()

    def without(self, peel: _Peel) -> "Peeled":
        rests, table = list(self.rests), Table(peel.hypothesis, peel.cells)
        for cell, affix in peel.cells.items():
            for at in members(self.examples.cells(peel.hypothesis)[cell] & peel.fitting) if affix else ():
                rests[at] = rests[at].removeprefix(affix) if peel.is_prefix else rests[at].removesuffix(affix)
        ends = (
            {"prefixes": (*self.prefixes, table)} if peel.is_prefix else {"suffixes": (table, *self.suffixes)}
        )
        return self._replace(rests=rests, active=peel.fitting, **ends)  # type: ignore[arg-type]

    @property
    def purity(self) -> float:
        """Adds the share of the fitted examples that repeat a stem to a part of the share that fit."""
        stems = {(self.lemmas[at], self.rests[at]) for at in members(self.active)}
        count = self.active.bit_count()
        return 1 - len(stems) / max(count, 1) + 0.3 * count / len(self.rests)


def peelings(examples: Examples, lemmas: Sequence[str], forms: Sequence[str]) -> Iterator[Peeled]:
    """Yields two guesses at the affixes: one that keeps to the `bundles`, and one that is free."""
    unpeeled = Peeled(examples, lemmas, forms, examples.all)
    yield _by_bundles(unpeeled)
    yield _freely(unpeeled)


def bundles(examples: Examples) -> list[Hypothesis]:
    """Returns the seeds: an affix for each thing that a word may agree with, and for each other feature."""
    found: dict[str, set[str]] = defaultdict(set)
    for name in (feature for feature in examples.names if feature != INFLECTION):
        function, _, last = name.rpartition("-")
        is_agreement = (
            last in ("number", GENDER) or (function and last == "person") or name == "object-definiteness"
        )
        if is_agreement or not function:
            found[function if is_agreement else name] |= {name, INFLECTION}
    return list(map(examples.hypothesis, found.values()))


def _by_bundles(unpeeled: Peeled) -> Peeled:
    level = [(unpeeled, tuple(bundles(unpeeled.examples)))]
    best = unpeeled
    while level:
        peeled = []
        for state, left in level:
            edges = [_Edge(state, is_prefix, _LEAST_TRUSTED) for is_prefix in (False, True)]
            peels = sorted(
                (edge.peel(bundle) for edge in edges for bundle in left), key=lambda peel: -peel.gain
            )
            for peel in (peel for peel in peels[:_BEAM] if peel.gain > 0):
                peeled.append(
                    (state.without(peel), tuple(other for other in left if other != peel.hypothesis))
                )
        level = sorted(peeled, key=lambda pair: -pair[0].purity)[: 2 * _BEAM]
        best = max(best, *(state for state, _ in level), key=lambda state: state.purity) if level else best
    return best


def _freely(peeled: Peeled) -> Peeled:
    """Peels affixes that may fuse any features, as a Spanish verb's ending does tense and person."""
    for _ in range(_MOST_AFFIXES):
        best = max(
            (_Edge(peeled, is_prefix).best() for is_prefix in (False, True)), key=lambda peel: peel.gain
        )
        if best.gain <= 0:
            break
        peeled = peeled.without(best)
    return peeled


class _Edge:
    """An edge indexes the beginnings of what is left of the words, or their ends."""

    def __init__(self, peeled: Peeled, is_prefix: bool, least_examples: int = 1) -> None:
        self._examples, self._active, self._is_prefix = peeled.examples, peeled.active, is_prefix
        self._least, self._step = least_examples, 1 if is_prefix else -1
        by_lemma, by_rest = defaultdict[str, int](int), defaultdict[str, int](int)
        for at in members(peeled.active):
            by_lemma[peeled.lemmas[at]] |= 1 << at
            by_rest[peeled.rests[at][:: self._step]] |= 1 << at
        self._next: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
        for rest, mask in by_rest.items():
            for length in range(min(len(rest.partition(" ")[0]) - 1, _LONGEST_AFFIX)):
                self._next[rest[:length]][rest[: length + 1]] |= mask
        self._lemmas = list(by_lemma.values())
        self._peels: dict[Hypothesis, _Peel] = {}

    def best(self) -> _Peel:
        """Finds the affix that gains most.

        Where some of its features explain an affix by themselves, the rest belong to further affixes.
        """
        names, level = self._examples.names, [self.peel(())]
        for size in range(1, _MOST_FEATURES + 1):
            # Person and number may share an affix and show nothing alone, so the likeliest are tried too.
            tops = sorted(level, key=lambda peel: -peel.gain)[:_BEAM] + level[: _BEAM * (size == 2)]
            wider = {
                self._examples.hypothesis({*top.hypothesis, name}): None for top in tops for name in names
            }
            level = [self.peel(hypothesis) for hypothesis in wider if len(hypothesis) == size]
        best = max(self._peels.values(), key=lambda peel: peel.gain)
        for size in range(len(best.hypothesis)):
            part = max(map(self.peel, combinations(best.hypothesis, size)), key=lambda peel: peel.gain)
            if part.gain > max(0, _SHARE_OF_A_PART * best.gain):
                return part
        return best

    def peel(self, hypothesis: Hypothesis) -> _Peel:
        if hypothesis not in self._peels:
            gain, cells, fitting = -_FEATURE_PRICE * len(hypothesis), {}, 0
            for cell, mask in self._examples.cells(hypothesis).items():
                if (mask := mask & self._active).bit_count() < self._least or UNKNOWN in cell:
                    continue
                gain -= _CELL_PRICE
                affix, having = self._shared(mask) if mask & (mask - 1) else (" ", mask)
                lemmas = sum([1 for uses in self._lemmas if uses & having]) if affix else 2
                if lemmas > 1:  # Within one word, nothing tells the affix from the stem.
                    cells[cell], fitting = affix[:: self._step], fitting | having
                    gain += (
                        len(affix) * (lemmas - 1) - _AFFIX_PRICE - (mask ^ having).bit_count() if affix else 0
                    )
            self._peels[hypothesis] = _Peel(gain, self._is_prefix, hypothesis, cells, fitting)
        return self._peels[hypothesis]

    def _shared(self, mask: int) -> tuple[str, int]:
        least = (1 - _TOLERATED) * mask.bit_count()
        affix, having = "", mask
        while True:
            for longer, starting in self._next[affix].items():
                if (starting & mask).bit_count() >= least:
                    affix, having = longer, starting & mask
                    break
            else:
                return affix, having
