"""A paradigm is learned here: each first guess is mended, and the cheapest result is kept."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from metla_jax.elicit.transfer.morphology.factoring import factorings
from metla_jax.elicit.transfer.morphology.paradigm import Form, Paradigm, between, commonest_stems
from metla_jax.elicit.transfer.morphology.peeling import bundles, peelings
from metla_jax.elicit.transfer.version_space import (
    ERROR_PRICE,
    MOST_CONSTRAINTS,
    Evidence,
    Examples,
    Hypothesis,
    Table,
    converge,
    tabulate,
)

_MOST_ROUNDS = 5


def learn_paradigm(forms: Sequence[Form], likeliest: Sequence[str]) -> Paradigm:
    """Finds the stems and affixes that explain the forms most cheaply."""
    if not (forms := [form for form in forms if form.text]):
        return Paradigm([], 0, {})
    examples, found = Examples([form.features for form in forms], likeliest), []
    for peeled in peelings(examples, [form.lemma for form in forms], [form.text for form in forms]):
        guess = Paradigm([*peeled.prefixes, *peeled.suffixes], len(peeled.prefixes), {})
        found.append(_settled(_Mender(guess, forms, examples)))
        if all(map(found[-1].explains, forms)):
            break
    return min(found, key=lambda paradigm: paradigm.cost)


def _settled(mender: "_Mender") -> Paradigm:
    best = mender.mended()
    for _ in range(_MOST_ROUNDS - 1):
        if not mender.has_changed or (later := mender.mended()).cost >= best.cost:
            break
        best = later
    return best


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
        """Mends every affix once more, and returns a copy of the paradigm with its cost."""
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
        tables = (tabulate(self._examples, evidence, seed) for seed in (*seeds, *bundles(self._examples)))
        return min(tables, key=lambda table: table.cost)

    def _converged(self, evidence: Evidence[str], seed: Hypothesis) -> Table[str]:
        return converge(self._examples, evidence, self._cheapest(evidence, seed).hypothesis)

    def _telling(self, evidence: Evidence[str], table: Table[str]) -> Evidence[str]:
        """Drops each word of one form from the cells that other words attest.

        It would only confirm its cell, since its stem was found by that cell.
        """
        sure = sum(1 << at for at in evidence.outcomes if len(self._texts[self._forms[at].lemma]) > 1)
        idle = sum(mask & ~sure for mask in self._examples.cells(table.hypothesis).values() if mask & sure)
        return evidence.without(idle)

    def _insert(self) -> None:
        """Adds a further affix wherever one would explain what is left."""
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
        halves = min(factorings(table), key=lambda pair: sum(half.size for half in pair), default=None)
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
        """Finds each word's stem. The shortest may lie within forms that a wrong affix leaves unexplained."""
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
