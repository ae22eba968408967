"""Turns hints or a grammar into a METLA-1 guide, and the search's chains back into rules."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from metla_jax.lexical.bitext import EMPTY, JOINER, Bitext, Side
from metla_jax.models.guidance import NOUNS, VERBS, Guidance, UnfitError, with_phrases
from metla_jax.models.metla1.export import to_grammar
from metla_jax.models.metla1.genome import INHERIT, Genome
from metla_jax.models.metla1.guide import UNSET, Guide
from metla_jax.models.metla1.landscape import Design, price
from metla_jax.rules.metla1.grammar import MAIN, Grammar, Rule
from metla_jax.rules.metla1.tidy import reachable, tidy

_MOST_RULES, _MOST_PARTS, _MOST_DICTIONARIES, _KEY_BITS = 32, 8, 16, 20
_SPARE_RULES = 4
_ALL_RULES = (1 << _MOST_RULES) - 1


@dataclass(frozen=True)
class Seeded:
    """A METLA-1 search is set up with these pairs and sizes, and with a guide if anything is given."""

    bitext: Bitext
    design: Design
    guidance: Guidance
    guide: Guide | None = None

    @classmethod
    def of(cls, bitext: Bitext, design: Design, guidance: Guidance) -> "Seeded":
        if not (guidance.shapes_the_rules or guidance.translations):
            return cls(bitext, design, guidance)
        start, phrases = guidance.start, list(guidance.translations.items())
        phrases += (
            [entry for entries in start.dictionaries.values() for entry in entries.items()] if start else []
        )
        bitext = with_phrases(bitext, start.vocabulary if start else (), phrases)
        design = replace(_with_room(design, guidance), targets=len(bitext.target.vocabulary))
        guide = _blank_guide(len(bitext.source.vocabulary), design)
        guide = (
            _from_grammar(guide, bitext, design, guidance)
            if start
            else _from_hints(guide, bitext.source, guidance)
        )
        for word, phrase in guidance.translations.items():
            if number := bitext.source.ids.get(word):
                guide.start.entries[:, number], guide.is_fixed.entries[:, number] = INHERIT, True
                guide.start.entries[0, number] = bitext.target.ids[JOINER.join(phrase)]
        return cls(bitext, design, guidance, guide)

    @property
    def dependence(self) -> Side:
        """Lists, for each sentence, the words on whose rows it depends."""
        if not self.guide:
            return self.bitext.source
        sentences = (
            (*words, *self.guide.aliases[list(words)].tolist()) for words in self.bitext.source.sentences
        )
        return Side(self.bitext.source.vocabulary, tuple(sentences))

    def untidied_grammar(self, genomes: Genome, chain: int) -> Grammar:
        """Returns one chain's grammar as its genome has it, unused parts included."""
        if self.guide:
            genomes = genomes._replace(markers=genomes.markers[:, self.guide.aliases])
        return to_grammar(genomes, chain, self.design.depth, self.bitext)

    def grammar(self, genomes: Genome, chain: int) -> Grammar:
        """Returns one chain's grammar for the user: tidied, or named like the grammar it began from."""
        untidied, guidance = self.untidied_grammar(genomes, chain), self.guidance
        if guidance.start:
            assert self.guide
            return _as_successor(
                untidied,
                self.untidied_grammar(self.guide.start._replace(entries=genomes.entries[..., :1]), 0),
                guidance.start,
            )
        grammar = tidy(untidied, self.bitext.source.spelt, keeps_first=guidance.order is not None)

        def with_classmates(markers: frozenset[str]) -> frozenset[str]:
            classes = (grammar.vocabulary.intersection(words) for words in guidance.classes.values())
            return markers.union(*(words for words in classes if words & markers))

        rules = {
            name: rule._replace(markers=tuple(map(with_classmates, rule.markers)))
            for name, rule in grammar.rules.items()
        }
        return replace(grammar, rules=rules)


def _with_room(design: Design, guidance: Guidance) -> Design:
    start: Grammar | None = guidance.start
    parts = max(
        design.fan_out,
        3 * bool(guidance.order),
        *(len(r.parts) for r in (start.rules.values() if start else ())),
    )
    design = replace(
        design,
        fan_out=parts,
        depth=min(start.depth if start else design.depth, _KEY_BITS // (parts - 1).bit_length()),
    )
    if not start:
        return design
    if len(start.rules) >= _MOST_RULES or parts > _MOST_PARTS or len(start.dictionaries) > _MOST_DICTIONARIES:
        raise UnfitError(
            f"the search has room for {_MOST_RULES - 1} rules of {_MOST_PARTS} parts, "
            f"and {_MOST_DICTIONARIES} dictionaries"
        )
    rules = min(max(design.rules, len(start.rules) + _SPARE_RULES), _MOST_RULES)
    return replace(design, rules=rules, dictionaries=max(design.dictionaries, len(start.dictionaries)))


def _blank_guide(words: int, design: Design) -> Guide:
    """Returns a guide that fixes nothing. Its arrays are NumPy's, to be filled in."""
    by_slot = design.fan_out, design.rules, 1
    start: list[Any] = [
        np.zeros((design.fan_out - 1, words, 1), np.uint32),
        np.full((design.dictionaries, words, 1), UNSET, np.int32),
        np.zeros(by_slot, np.int32),
        np.indices(by_slot, np.int32)[0],
        np.zeros((design.rules, 1), np.int32),
    ]
    is_fixed: list[Any] = [np.zeros_like(start[0]), *(np.zeros_like(array, bool) for array in start[1:])]
    return Guide(
        Genome(*start),
        Genome(*is_fixed),
        np.zeros((design.rules, 1), bool),
        np.arange(words, dtype=np.int32),
        None,
    )


def _from_hints(guide: Guide, source: Side, guidance: Guidance) -> Guide:
    """Nouns never mark. If markers are listed, only they and the words of other classes do."""
    classes = {
        name: [source.ids[w] for w in words if w in source.ids] for name, words in guidance.classes.items()
    }
    for members in filter(None, classes.values()):
        guide.aliases[np.isin(guide.aliases, guide.aliases[members])] = guide.aliases[members[0]]
    may_mark = np.array([not guidance.markers or word in guidance.markers for word in source.vocabulary])
    may_mark[classes.pop(NOUNS, [])] = False
    may_mark[[word for members in classes.values() for word in members]] = True
    guide.is_fixed.markers[:, ~may_mark | (guide.aliases != np.arange(len(may_mark)))] = _ALL_RULES
    if guidance.order:
        # The first rule cuts before the verb, and again at the next word that is no verb.
        is_verb = np.isin(guide.aliases, guide.aliases[classes[VERBS]])
        is_unaliased = guide.aliases == np.arange(len(is_verb))
        guide.start.markers[0, is_verb & is_unaliased] = guide.start.markers[1, ~is_verb & is_unaliased] = 1
        guide.start.markers[:, EMPTY] = 0
        guide.start.ranks[:3, 0, 0] = np.argsort(guidance.order.around_the_verb())
        guide.start.children[:, 0] = len(guide.is_given) - 1
        guide.is_fixed.markers[:] |= 1
        guide.is_given[0] = guide.is_fixed.ranks[:, 0] = True
    return guide


def _from_grammar(guide: Guide, bitext: Bitext, design: Design, guidance: Guidance) -> Guide:
    """A rule with too few parts is filled up with the first spare rule, which starts as word for word."""
    old: Grammar = guidance.start
    start, is_fixed, ids = guide.start, guide.is_fixed, bitext.source.ids
    names, titles = list(old.rules), _titles(old)
    start.entries[1:], start.entries[0, EMPTY] = INHERIT, EMPTY
    for title, dictionary in old.dictionaries.items():
        for word, phrase in dictionary.items():
            start.entries[titles.index(title), ids[word]] = bitext.target.ids[JOINER.join(phrase)]
    start.children[:], guide.is_given[: len(names) + 1] = len(names), True
    for number, rule in enumerate(old.rules.values()):
        start.children[: max(1, len(rule.parts)), number, 0] = [
            names.index(part) for part in rule.parts
        ] or number
        start.ranks[: len(rule.parts), number, 0] = np.argsort(rule.order)
        start.dictionary[number] = titles.index(rule.dictionary)
        for cut, words in enumerate(rule.markers):
            start.markers[cut, [ids[word] for word in words]] |= np.uint32(1 << number)
    is_fixed.markers[:, [ids[word] for word in guidance.settled if word in ids]] = _ALL_RULES
    for word, *_ in guidance.fixed_lines("entry"):
        is_fixed.entries[:, ids[word]] = True
    for number in (names.index(name) for name, _ in guidance.fixed_lines("rule")):
        is_fixed.markers[:] |= np.uint32(1 << number)
        is_fixed.children[:, number] = is_fixed.ranks[:, number] = is_fixed.dictionary[number] = True
    return guide._replace(stakes=np.asarray(price(design.exception_cost), np.int32))


def _titles(grammar: Grammar) -> list[str]:
    return list(dict.fromkeys([MAIN, *grammar.dictionaries]))


def _as_successor(untidied: Grammar, unchanged: Grammar, old: Grammar) -> Grammar:
    """Gives the grammar the old names, and keeps each rule that the search has left alone just as it was."""

    def naming(numbered: Iterable[str], known: list[str], stem: str) -> dict[str, str]:
        fresh = (name for number in itertools.count(1) if (name := f"{stem}{number}") not in known)
        return dict(zip(numbered, itertools.chain(known, fresh), strict=False))

    names, titles = (
        naming(untidied.rules, list(old.rules), "New"),
        naming(untidied.dictionaries, _titles(old), "new"),
    )

    def renamed(name: str, rule: Rule) -> Rule:
        if names[name] in old.rules and rule == unchanged.rules[name]:
            return old.rules[names[name]]
        if not any(rule.markers) and rule.parts[0] == name:
            return Rule(dictionary=titles[rule.dictionary])
        return rule._replace(
            parts=tuple(names[part] for part in rule.parts), dictionary=titles[rule.dictionary]
        )

    rules = {names[name]: renamed(name, rule) for name, rule in untidied.rules.items()}
    used = reachable(replace(old, rules=rules), old.rules)
    wanted = {*old.dictionaries, *(rules[name].dictionary for name in used)}
    dictionaries = {
        titles[title]: {
            w: p for w, p in entries.items() if w or p or title != MAIN or w in old.dictionaries[MAIN]
        }
        for title, entries in untidied.dictionaries.items()
        if titles[title] in wanted
    }
    return replace(old, rules={name: rules[name] for name in used}, dictionaries=dictionaries)
