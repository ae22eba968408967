"""The learned transfer rules are written here as the section `[patterns]`."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from metla_jax.elicit.questions.source_grammar import GENDER, Production, SourceGrammar
from metla_jax.elicit.transfer.conditions import Constraints, Decision
from metla_jax.elicit.transfer.feature_passing import FeaturePassing
from metla_jax.elicit.transfer.genders import is_gender
from metla_jax.elicit.transfer.learning import Transfer
from metla_jax.elicit.transfer.morphology.peeling import INFLECTION
from metla_jax.elicit.transfer.morphology.words import REGULAR
from metla_jax.elicit.transfer.orders import Order
from metla_jax.elicit.transfer.particles import Site
from metla_jax.rules.notation.lines import ARROW, NOTHING, quote
from metla_jax.rules.patterns.pattern import Kind, Test, Variable
from metla_jax.rules.patterns.text import format_word
from metla_jax.text.pieces import GLUE


def format_transfer(transfer: Transfer, grammar: SourceGrammar) -> list[str]:
    """Returns the lines of `[patterns]`, without its heading."""
    return list(_Writer(transfer, grammar).lines())


class _Writer:
    def __init__(self, transfer: Transfer, grammar: SourceGrammar) -> None:
        self._transfer = transfer
        self._productions = _usable(grammar.productions, transfer)
        self._passing = FeaturePassing(self._productions, self._used)
        self._values = _values(grammar.productions, transfer)
        self._tested = {
            (i.name, t.feature) for p in self._productions for i in p.pattern.children for t in i.tests
        }
        self._taken: Counter[str] = Counter()
        self._names: dict[Decision, str] = {}
        for category, words in transfer.words.items():
            self._names |= {entry: self._unique(lemma) for lemma, entry in words.entries.items()}
            for at, affix in enumerate(words.affixes):
                self._name(affix, category, "prefix" if at < words.paradigm.prefixes else "suffix")
        for site, decisions in transfer.particles.items():
            for decision in decisions:
                self._name(decision, site.category, "particle")

    def lines(self) -> Iterator[str]:
        transfer = self._transfer
        phrases = [production for production in self._productions if production.members]
        guessed = [
            production
            for production in phrases
            if production.members[1:] and production.shape not in transfer.orders.decisions
        ]
        yield from _block(
            "Phrases",
            (
                line
                for production in phrases
                if production not in guessed
                for line in self._phrase(production)
            ),
        )
        yield from _block(
            "Phrases with no answer yet, whose order is a guess",
            (line for production in guessed for line in self._phrase(production)),
        )
        yield from _block("Affixes and particles", self._morphemes())
        yield from _block("The speaker's words", self._dictionary())
        title = "The source's words" + ". A gender is named after one of its nouns" * bool(
            transfer.genders.of
        )
        yield from _block(
            title, (self._word(production) for production in self._productions if not production.members)
        )

    def _used(self, production: Production) -> set[str]:
        decisions = [
            decision for is_before in (True, False) for decision in self._particles(production, is_before)
        ]
        if not production.members:
            words = self._transfer.words[production.category]
            decisions += [*words.affixes, words.entries[production.lemma]]
        order = self._transfer.orders.decisions.get(production.shape) if production.members else None
        return (order.names if order else set()).union(*(decision.names for decision in decisions))

    def _particles(self, production: Production, is_before: bool) -> Sequence[Decision[str]]:
        return (
            self._transfer.particles.get(Site(production.category, is_before), ())
            if production.can_host
            else ()
        )

    def _unique(self, name: str) -> str:
        self._taken[name] += 1
        return f"{{{quote(name + f'-{self._taken[name]}' * (self._taken[name] > 1))}}}"

    def _name(self, decision: Decision, category: str, kind: str) -> None:
        tested = [name for name in decision.table.hypothesis if name in decision.names - {INFLECTION}]
        functions = {name.partition("-")[0] if "-" in name else "" for name in tested}
        topic = functions.pop() if len(functions) == 1 and "" not in functions else "-".join(tested[:2])
        self._names[decision] = self._unique(f"{category}-{topic or kind}")

    def _among_particles(self, production: Production, middle: Iterable[str]) -> str:
        before, after = (
            map(self._names.__getitem__, self._particles(production, is_before))
            for is_before in (True, False)
        )
        return " ".join([*before, *middle, *after]) or NOTHING

    def _phrase(self, production: Production) -> Iterator[str]:
        passing, orders, members = self._passing, self._transfer.orders, production.members
        features = {name: _value(value) for name, value in production.pattern.features}
        features = {
            name: value
            for name, value in features.items()
            if name in passing.needed[production]
            or (production.category, name) in self._tested
            or name == "number"
        }
        features |= {
            name: f"?{name}"
            for name in sorted(passing.exported[production.category] & {*production.suppliers})
        }
        items, at = [], 0
        for item in production.pattern.items:
            if item.kind is Kind.WORD:
                items.append(format_word(item.name))
                continue
            taken = (f"{feature}=?{name}" for feature, name in passing.taken(production, at).items())
            items.append(f"@{item.name}{_bracketed([*map(_test, item.tests), *taken])}")
            at += 1
        categories = [member.category for member in members]
        parts = {
            member.label: f"@{member.category if categories.count(member.category) == 1 else at + 1}"
            + _settings(passing.handed[production, at])
            for at, member in enumerate(members)
        }
        decision = orders.decisions.get(production.shape)
        rules: Sequence[tuple[Constraints, Order]] = (
            list(self._possible(production, decision.rules))
            if decision
            else [({}, orders.completed(production))]
        )
        head = f"{production.category}{_settings(features)} = {' '.join(items)}"
        return self._targets(
            head, rules, lambda order: self._among_particles(production, map(parts.__getitem__, order))
        )

    def _possible(
        self, production: Production, rules: Iterable[tuple[Constraints, Order]]
    ) -> Iterator[tuple[Constraints, Order]]:
        """Yields the rules that can apply to one pattern, as a statement and a question share theirs."""
        for constraints, order in rules:
            fixed = {name: self._passing.constant(production, name) for name in constraints}
            if all(value is None or value in constraints[name] for name, value in fixed.items()):
                yield (
                    (left := {name: values for name, values in constraints.items() if fixed[name] is None}),
                    order,
                )
                if not left:
                    return

    def _word(self, production: Production) -> str:
        category, words = production.category, self._transfer.words[production.category]
        features = {name: _value(value) for name, value in production.pattern.features}
        if production.bearer in self._transfer.genders.of:
            features[GENDER] = self._transfer.genders.of[production.bearer]
        wanted = self._passing.needed[production] | self._passing.exported[category]
        features = {
            name: value
            for name, value in words.inflected(production.lemma, features).items()
            if name in wanted or (category, name) in self._tested
        }
        source = " ".join(format_word(item.name) for item in production.pattern.items)
        target = self._among_particles(production, [self._names[words.entries[production.lemma]]])
        return f"{category}{_settings(features)} = {source} {ARROW} {target}"

    def _morphemes(self) -> Iterator[str]:
        for words in self._transfer.words.values():
            for at, affix in enumerate(words.affixes):
                shape = f"{{}}{GLUE}" if at < words.paradigm.prefixes else f"{GLUE}{{}}"
                yield from self._targets(self._names[affix], affix.rules, partial(_words, shape=shape))
        for decision in (
            particle for decisions in self._transfer.particles.values() for particle in decisions
        ):
            yield from self._targets(self._names[decision], decision.rules, _words)

    def _dictionary(self) -> Iterator[str]:
        for words in self._transfer.words.values():
            affixes, at = [self._names[affix] for affix in words.affixes], words.paradigm.prefixes
            for lemma, entry in sorted(words.entries.items()):
                regular = " ".join([*affixes[:at], _words(words.stems.get(lemma, "")), *affixes[at:]])
                rules = [
                    (constraints, regular if text == REGULAR else _words(text))
                    for constraints, text in entry.rules
                ]
                yield from self._targets(self._names[entry], rules, str)

    def _targets(
        self, head: str, rules: Sequence[tuple[Constraints, Any]], said: Callable[[Any], str]
    ) -> Iterator[str]:
        is_apart = len(head) > 24 and len(rules) > 1
        for number, (constraints, outcome) in enumerate(rules):
            conditions = " ".join(self._condition(name, values) for name, values in constraints.items())
            start = head if not number else " " * (3 if is_apart else len(head))
            yield f"{start} {ARROW} {said(outcome)}" + f"  / {conditions}" * bool(conditions)

    def _condition(self, name: str, values: frozenset[str]) -> str:
        """A feature that may be missing is written by what it is not."""
        last = name.rpartition("-")[2]
        possible = self._values[GENDER if is_gender(name) else last]
        if "" in values:
            return f"{name}!={'|'.join(sorted(possible - values)) or NOTHING}"
        return f"{name}={'|'.join(sorted(values & possible or values))}"


def _usable(productions: Sequence[Production], transfer: Transfer) -> list[Production]:
    """Returns the words that have a translation, and the phrases that can be made of them."""
    kept = {
        p
        for p in productions
        if p.category in transfer.words and p.lemma in transfer.words[p.category].entries
    }
    size = -1
    while size < (size := len(kept)):
        made = {production.category for production in kept}
        kept |= {p for p in productions if p.members and all(member.category in made for member in p.members)}
    return [production for production in productions if production in kept]


def _values(productions: Sequence[Production], transfer: Transfer) -> Mapping[str, set[str]]:
    """Collects the values of each feature, by the last part of its name."""
    values = defaultdict(set, {GENDER: set(transfer.genders.names)})
    values[INFLECTION] = {name for words in transfer.words.values() for name in words.inflections.names}
    for production in productions:
        handed = (pair for member in production.members for pair in member.constants.items())
        for name, value in *production.pattern.features, *handed:
            values[name.rpartition("-")[2]] |= {value} if isinstance(value, str) else set()
    return values


def _block(title: str, lines: Iterable[str]) -> list[str]:
    body = list(lines)
    return [f"# {title}", *body, ""] if body else []


def _words(text: str, shape: str = "{}") -> str:
    return " ".join(format_word(shape.format(word)) for word in text.split()) or NOTHING


def _value(value: object) -> str:
    return f"?{value.name}" if isinstance(value, Variable) else str(value)


def _test(test: Test) -> str:
    value = f"?{test.variable}" if test.variable else "|".join(test.values)
    return test.feature + f"{'!' * test.is_negated}={value}" * bool(value)


def _settings(features: Mapping[str, str]) -> str:
    return _bracketed([f"{name}={value}" for name, value in features.items()])


def _bracketed(items: Sequence[str]) -> str:
    return f"[{' '.join(dict.fromkeys(items))}]" if items else ""
