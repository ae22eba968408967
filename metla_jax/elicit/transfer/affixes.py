"""A category's regular forms: a stem between affixes, each of which agrees with a few features."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

from metla_jax.elicit.source import Features
from metla_jax.elicit.transfer.peeling import bundles, peelings
from metla_jax.elicit.transfer.version_space import (
    ERROR_PRICE,
    MOST_CONSTRAINTS,
    Cell,
    Evidence,
    Examples,
    Hypothesis,
    Table,
    converge,
    tabulate,
)

_MOST_ROUNDS = 5


class Form(NamedTuple):
    """One use of a word."""

    lemma: str
    features: Features
    text: str
    rejected: str | None = None  # What the speaker corrected to it.


@dataclass
class Paradigm:
    affixes: list[Table[str]]
    prefixes: int  # How many of them precede the stem.
    stems: dict[str, str]
    cost: float = 0.0

    def around(self, features: Features) -> tuple[str, str] | None:
        """What precedes the stem and what follows it, if each affix has been seen."""
        pieces = [piece for table in self.affixes if (piece := table.get(features)) is not None]
        if len(pieces) < len(self.affixes):
            return None
        return "".join(pieces[: self.prefixes]), "".join(pieces[self.prefixes :])

    def stem_of(self, form: Form) -> str | None:
        return ((ends := self.around(form.features)) and between(form.text, *ends)) or None

    def explains(self, form: Form) -> bool:
        return self.stem_of(form) == self.stems.get(form.lemma, "")


def between(text: str, before: str, after: str) -> str | None:
    fits = len(text) >= len(before) + len(after) and text.startswith(before) and text.endswith(after)
    return text[len(before) : len(text) - len(after)] if fits else None


def commonest_stems(
    stems: Iterable[tuple[str, str | None]], texts: Mapping[str, Collection[str]]
) -> dict[str, str]:
    """Of those that most of a word's `texts` contain. A tie goes to the first."""
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for lemma, stem in stems:
        if stem and stem == stem.strip():
            votes[lemma][stem] += 1
    return {
        lemma: max(own, key=lambda stem: (sum(stem in text for text in texts.get(lemma, ())), own[stem]))
        for lemma, own in votes.items()
    }


def learn_paradigm(forms: Sequence[Form], likeliest: Sequence[str]) -> Paradigm:
    forms = [form for form in forms if form.text]
    examples = Examples([form.features for form in forms], likeliest)
    found: list[Paradigm] = []
    for peeled in (
        peelings(examples, [form.lemma for form in forms], [form.text for form in forms]) if forms else ()
    ):
        mender = _Mender(
            Paradigm([*peeled.prefixes, *peeled.suffixes], len(peeled.prefixes), {}), forms, examples
        )
        rounds = [mender.mended()]
        while (
            len(rounds) < _MOST_ROUNDS
            and mender.has_changed
            and (len(rounds) < 2 or rounds[-1].cost < rounds[-2].cost)
        ):
            rounds.append(mender.mended())
        found.append(min(rounds, key=lambda own: own.cost))
        if all(map(found[-1].explains, forms)):
            break
    return min(found, key=lambda own: own.cost, default=Paradigm([], 0, {}))


def shared_start(texts: Collection[str]) -> str:
    first, last = min(texts), max(texts)
    return first[
        : next((at for at, (a, b) in enumerate(zip(first, last, strict=False)) if a != b), len(first))
    ]


def _factorings(table: Table[str]) -> Iterator[list[Table[str]]]:
    """The table as two affixes, where some of its features decide one end and the rest needs fewer."""

    def projected(pieces: Mapping[Cell, str], kept: Sequence[int]) -> dict[Cell, set[str]]:
        groups = defaultdict(set)
        for cell, piece in pieces.items():
            groups[tuple([cell[at] for at in kept])].add(piece)
        return groups

    places = range(len(table.hypothesis))
    for part, step in product((own for size in places[1:] for own in combinations(places, size)), (1, -1)):
        pieces = {cell: piece[::step] for cell, piece in table.cells.items()}
        ends = {cell: shared_start(own) for cell, own in projected(pieces, part).items()}
        rests = {cell: piece[len(ends[tuple([cell[at] for at in part])]) :] for cell, piece in pieces.items()}
        for gone in (part, *combinations(part, 1)) if any(ends.values()) else ():
            inner = projected(rests, kept := [at for at in places if at not in gone])
            if all(len(own) == 1 for own in inner.values()):
                halves = (part, ends), (kept, {cell: own.pop() for cell, own in inner.items()})
                yield [
                    Table(tuple(table.hypothesis[at] for at in own), {k: v[::step] for k, v in cells.items()})
                    for own, cells in halves[::step]
                ]


class _Mender:
    """Learns one affix at a time again, from what the stem and the other affixes leave of each form."""

    def __init__(self, paradigm: Paradigm, forms: Sequence[Form], examples: Examples) -> None:
        self.paradigm, self._forms, self._examples = paradigm, forms, examples
        self._columns = [self._column(table) for table in paradigm.affixes]
        self._texts: dict[str, set[str]] = defaultdict(set)
        for form in forms:
            self._texts[form.lemma].add(form.text)
        self.has_changed = False

    def mended(self) -> Paradigm:
        """After one more round."""
        paradigm, before = self.paradigm, list(self._columns)
        self._find_stems(are_shortest=True)
        for at, table in enumerate(paradigm.affixes):
            if evidence := self._left_over(at, at + 1, at < paradigm.prefixes):
                table = self._converged(self._telling(evidence, table), table.hypothesis)
                self._replace(at, at + 1, at < paradigm.prefixes, table)
        self._find_stems()
        for at in reversed(range(len(paradigm.affixes))):
            self._drop_or_merge(at)
        for at in reversed(range(len(paradigm.affixes))):
            self._split(at)
        self._insert()
        self._find_stems()
        self.has_changed = before != self._columns
        cost = ERROR_PRICE * sum(not paradigm.explains(form) for form in self._forms)
        cost += sum(table.size for table in paradigm.affixes)
        return Paradigm(list(paradigm.affixes), paradigm.prefixes, paradigm.stems, cost)

    def _cheapest(self, evidence: Evidence[str], *seeds: Hypothesis) -> Table[str]:
        tables = (tabulate(self._examples, evidence, own) for own in (*seeds, *bundles(self._examples)))
        return min(tables, key=lambda table: table.cost)

    def _converged(self, evidence: Evidence[str], seed: Hypothesis) -> Table[str]:
        return converge(self._examples, evidence, self._cheapest(evidence, seed).hypothesis)

    def _telling(self, evidence: Evidence[str], table: Table[str]) -> Evidence[str]:
        """A word with one form would only confirm its cell, since its stem was found by that cell."""
        sure = sum(1 << at for at in evidence.outcomes if len(self._texts[self._forms[at].lemma]) > 1)
        idle = sum(mask & ~sure for mask in self._examples.cells(table.hypothesis).values() if mask & sure)
        return evidence.without(idle)

    def _insert(self) -> None:
        """A further affix, wherever one would explain what is left."""
        prefixes, end = self.paradigm.prefixes, len(self._columns)
        places = [
            *((at, True) for at in range(prefixes + 1)),
            *((at, False) for at in range(prefixes, end + 1)),
        ]
        for at, is_prefix in reversed(places):
            if (evidence := self._left_over(at, at, is_prefix)) and any(evidence.positive):
                table = self._converged(evidence, ())
                if any(table.cells.values()):
                    self._replace(at, at, is_prefix, table)

    def _split(self, at: int) -> None:
        table = self.paradigm.affixes[at]
        halves = min(_factorings(table), key=lambda own: sum(half.size for half in own), default=None)
        if halves and sum(half.size for half in halves) < table.size:
            self._replace(at, at + 1, at < self.paradigm.prefixes, *halves)

    def _drop_or_merge(self, at: int) -> None:
        tables, is_prefix = self.paradigm.affixes[at : at + 2], at < self.paradigm.prefixes
        if not tables[0].hypothesis and (
            not any(tables[0].cells.values()) or at + is_prefix == self.paradigm.prefixes
        ):
            self._replace(at, at + 1, is_prefix)  # It is nothing, or part of every stem.
            self._find_stems()
        elif (
            tables[1:]
            and at + 1 != self.paradigm.prefixes
            and (evidence := self._left_over(at, at + 2, is_prefix))
        ):
            one, other = (table.hypothesis for table in tables)
            both = self._examples.hypothesis({*one, *other})[:MOST_CONSTRAINTS]
            merged = self._cheapest(evidence, one, other, both)
            said = self._joined(self._columns[at : at + 2])
            unexplained = sum(piece != said[row] for row, piece in evidence.outcomes.items())
            if merged.cost < ERROR_PRICE * unexplained + sum(table.size for table in tables):
                self._replace(at, at + 2, is_prefix, merged)

    def _replace(self, start: int, end: int, is_prefix: bool, *tables: Table[str]) -> None:
        self.paradigm.affixes[start:end], self._columns[start:end] = tables, map(self._column, tables)
        self.paradigm.prefixes += is_prefix * (len(tables) - (end - start))

    def _column(self, table: Table[str]) -> list[str | None]:
        return [table.get(form.features) for form in self._forms]

    def _joined(self, columns: Sequence[Sequence[str | None]]) -> list[str | None]:
        rows = zip(*columns, strict=True) if columns else [()] * len(self._forms)
        return [None if None in row else "".join(row) for row in rows]

    def _find_stems(self, are_shortest: bool = False) -> None:
        """The shortest may lie within forms that a wrong affix leaves unexplained."""
        at = self.paradigm.prefixes
        ends = zip(
            self._forms, self._joined(self._columns[:at]), self._joined(self._columns[at:]), strict=True
        )
        self.paradigm.stems = commonest_stems(
            (
                (form.lemma, between(form.text, a, b))
                for form, a, b in ends
                if a is not None and b is not None
            ),
            self._texts if are_shortest else {},
        )

    def _left_over(self, start: int, end: int, is_prefix: bool) -> Evidence[str] | None:
        stems: Mapping[str, str] = self.paradigm.stems
        columns, at = list(self._columns), self.paradigm.prefixes
        columns.insert(at, [stems.get(form.lemma) for form in self._forms])
        start, end = start + (not is_prefix), end + (not is_prefix)
        positive, negative = {}, []
        ends = zip(self._forms, self._joined(columns[:start]), self._joined(columns[end:]), strict=True)
        for at, (form, before, after) in enumerate(ends):
            if before is None or after is None:
                continue
            if (piece := between(form.text, before, after)) is not None and " " not in piece:
                positive[at] = piece
            if form.rejected and (piece := between(form.rejected, before, after)) is not None:
                negative.append((at, piece))
        return Evidence(positive, negative) if positive else None
