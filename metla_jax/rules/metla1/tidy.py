"""A learned grammar is made as short as it can be while every training sentence translates as before."""

import string
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from metla_jax.rules.metla1.grammar import EPSILON, MAIN, Grammar, Rule

Sentences = Sequence[Sequence[str]]


def tidy(grammar: Grammar, sentences: Sentences, keeps_first: bool = False) -> Grammar:
    """Shortens and renames the rules. With `keeps_first`, the first keeps its markers and its order."""
    cases = [(words, grammar.translate(words)) for words in sentences]

    def is_faithful(trial: Grammar) -> bool:
        for at, (words, output) in enumerate(cases):
            if trial.translate(words) != output:
                cases.insert(0, cases.pop(at))  # It is the likeliest to refute the next trial too.
                return False
        return True

    grammar = _without_unused(grammar, sentences, keeps_first)
    leaves = {_leaf(name): Rule(dictionary=name) for name in grammar.dictionaries}
    grammar = replace(grammar, rules={**grammar.rules, **leaves})
    first, changed = next(iter(grammar.rules)), True
    while changed:
        changed = False
        for name in reachable(grammar):
            trials = (
                replace(grammar, rules={**grammar.rules, name: rule})
                for rule in _simpler(grammar, name)
                if not (keeps_first and name == first) or rule[1:3] == grammar.rules[name][1:3]
            )
            if simpler := next(filter(is_faithful, trials), None):
                grammar, changed = simpler, True
    while len(below := next(iter(grammar.rules.values())).parts) == 1 and grammar.depth > 1:
        # The first rule only hands the sentence on, so the next one may do as the first.
        shorter = Grammar(
            {below[0]: grammar.rules[below[0]], **grammar.rules}, grammar.dictionaries, grammar.depth - 1
        )
        if not is_faithful(shorter):
            break
        grammar = shorter
    return _renamed(_merged(_without_unused(grammar, sentences, keeps_first)))


def size(grammar: Grammar) -> int:
    """Counts the rules, their parts and markers, and the dictionary entries."""
    rules = sum(1 + len(rule.parts) + sum(map(len, rule.markers)) for rule in grammar.rules.values())
    return rules + sum(map(len, grammar.dictionaries.values()))


def _leaf(dictionary: str) -> str:
    return f"words of {dictionary}"


def _simpler(grammar: Grammar, name: str) -> Iterator[Rule]:
    """Yields simpler forms of one rule. None can be undone by another, so tidying ends."""
    rule = grammar.rules[name]
    if not rule.parts:
        return
    yield from (Rule(dictionary=dictionary) for dictionary in grammar.dictionaries)
    if len(rule.parts) > 1:
        order = tuple(part for part in rule.order if part < len(rule.markers))
        yield rule._replace(parts=rule.parts[:-1], markers=rule.markers[:-1], order=order)
    if list(rule.order) != sorted(rule.order):
        yield rule._replace(order=tuple(sorted(rule.order)))
    if rule.dictionary != MAIN:
        yield rule._replace(dictionary=MAIN)
    for number, part in enumerate(rule.parts):
        below = grammar.rules[part].parts
        options = [_leaf(dictionary) for dictionary in grammar.dictionaries] if below else []
        if len(below) == 1 and len(grammar.rules[below[0]].parts) != 1:  # It only hands its phrase on.
            options.append(below[0])
        if not below and grammar.rules[part].dictionary != MAIN:
            options.append(_leaf(MAIN))
        for option in options:
            yield rule._replace(parts=(*rule.parts[:number], option, *rule.parts[number + 1 :]))


def reachable(grammar: Grammar, roots: Iterable[str] = ()) -> list[str]:
    """Lists the first rule, the `roots`, and every rule that they hand a phrase to, at any depth."""
    names = list(dict.fromkeys([next(iter(grammar.rules)), *roots]))
    for name in names:
        names += [part for part in dict.fromkeys(grammar.rules[name].parts) if part not in names]
    return names


def _without_unused(grammar: Grammar, sentences: Sentences, keeps_first: bool) -> Grammar:
    """Drops what no sentence uses. A word's commonest translation moves to the main dictionary."""
    fired: dict[tuple[str, int], set[str]] = defaultdict(set)
    uses: dict[str, Counter[tuple[str, tuple[str, ...]]]] = defaultdict(Counter)
    for node in (node for words in sentences if words for node in grammar.parse(words).walk()):
        for cut, part in enumerate(node.parts[1:]):
            fired[node.rule, cut].update(part.words[:1] if part else ())
        for word in () if node.parts else node.words or (EPSILON,):
            uses[word][grammar.rules[node.rule].dictionary, grammar.look_up(node.rule, word)] += 1

    dictionaries: dict[str, dict[str, tuple[str, ...]]] = {MAIN: {}}
    for word, counts in uses.items():
        in_main = [target for dictionary, target in counts if dictionary == MAIN]
        usual = in_main[0] if in_main else () if word == EPSILON else counts.most_common(1)[0][0][1]
        if usual or word != EPSILON:
            dictionaries[MAIN][word] = usual
        for dictionary, target in counts:
            if target != usual:
                dictionaries.setdefault(dictionary, {})[word] = target

    def used(name: str, rule: Rule) -> Rule:
        markers = tuple(frozenset(fired[name, cut]) for cut in range(len(rule.markers)))
        markers = rule.markers if keeps_first and name == next(iter(grammar.rules)) else markers
        return rule._replace(
            markers=markers, dictionary=rule.dictionary if rule.dictionary in dictionaries else MAIN
        )

    return Grammar(
        {name: used(name, grammar.rules[name]) for name in reachable(grammar)}, dictionaries, grammar.depth
    )


def _merged(grammar: Grammar) -> Grammar:
    """Makes one rule of those that are equal."""
    while True:
        first_names: dict[Rule, str] = {}
        names = {name: first_names.setdefault(rule, name) for name, rule in grammar.rules.items()}
        if len(first_names) == len(names):
            return grammar
        rules = {
            name: rule._replace(parts=tuple(names[p] for p in rule.parts))
            for rule, name in first_names.items()
        }
        grammar = replace(grammar, rules=rules)


def _renamed(grammar: Grammar) -> Grammar:
    """Names the rules S, A, B, ... in the order of use, and Word those that cut nothing."""
    start, *others = reachable(grammar)
    used = dict.fromkeys([MAIN, *(grammar.rules[name].dictionary for name in [start, *others])])
    suffixes = {name: str(number) if number > 1 else "" for number, name in enumerate(used, start=1)}
    titles = {name: f"special{suffix}" if suffix else MAIN for name, suffix in suffixes.items()}
    letters = (letter * times for times in (1, 2) for letter in string.ascii_uppercase if letter != "S")
    names = {start: "S"}
    for name in sorted(others, key=lambda name: not grammar.rules[name].parts):
        rule = grammar.rules[name]
        names[name] = next(letters) if rule.parts else "Word" + suffixes[rule.dictionary]
    rules = {
        names[name]: rule._replace(
            parts=tuple(names[p] for p in rule.parts), dictionary=titles[rule.dictionary]
        )
        for name, rule in ((name, grammar.rules[name]) for name in names)
    }
    return Grammar(rules, {titles[name]: grammar.dictionaries[name] for name in used}, grammar.depth)
