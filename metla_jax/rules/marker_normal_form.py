"""Any context-free grammar can be put in marker-normal form (Juola 1995, §16).

The thesis goes through Greibach form. This takes a shorter way: where two nonterminals meet, the second gives
way to each terminal that it can begin with, followed by a new nonterminal for the rest of it.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from metla_jax.errors import InputError

Body = tuple[str, ...]
Productions = dict[str, list[Body]]


def marker_normal_form(
    grammar: Mapping[str, Iterable[Sequence[str]]], start: str | None = None
) -> Productions:
    """Converts any context-free grammar to marker-normal form (Juola 1995, §16).

    Args:
        grammar: Each nonterminal with its right-hand sides, each a sequence of symbols. A symbol that is no
            key is a terminal.
        start: The start symbol. By default, it is the first key.

    Returns:
        A grammar for the same language, whose productions are each empty, a terminal, `A a B b C ...` or
        `a B b C ...`. Its start symbol is its first key.

    Raises:
        InputError: `grammar` is no such mapping, or `start` is not one of its keys.

    Examples:
        >>> marker_normal_form({"S": [["N", "V"]], "N": [["he"], ["she"]], "V": [["sleeps"]]})
        {'S': [('N', 'sleeps', 'V/sleeps')], 'N': [('he',), ('she',)], 'V/sleeps': [()]}
    """
    rules = _checked(grammar, start)
    start = next(iter(rules)) if start is None else start
    taken = {*rules, *(symbol for bodies in rules.values() for body in bodies for symbol in body)}

    def fresh(name: str) -> str:
        name = next(name + "'" * marks for marks in itertools.count() if name + "'" * marks not in taken)
        taken.add(name)
        return name

    rules = _with_short_bodies(rules, fresh)
    is_empty_allowed = start in _closure(rules, lambda body, found: found.issuperset(body))
    rules = _productive(_without_units(_without_empty(rules)), start)
    result = _Alternating(rules, fresh).reachable_from(start)
    if not is_empty_allowed:
        return result
    if any(start in body for bodies in result.values() for body in bodies):
        return {fresh(start): [(), *result[start]], **result}
    return {**result, start: [(), *result[start]]}


class _Alternating:
    """Makes terminals and nonterminals alternate. No production may be empty or a lone nonterminal."""

    def __init__(self, rules: Productions, fresh: Callable[[str], str]) -> None:
        self._rules, self._fresh, self._nothing = rules, fresh, fresh("Ω")
        self._rests: dict[tuple[str, str], str] = {}
        self._bodies: dict[str, list[Body]] = {**rules, self._nothing: [()]}
        self._first: dict[str, dict[str, None]] = {name: {} for name in rules}
        size = -1
        while size != (size := sum(map(len, self._first.values()))):
            for name, bodies in rules.items():
                for body in bodies:
                    self._first[name] |= self._first.get(body[0], {body[0]: None})

    def reachable_from(self, start: str) -> Productions:
        result: Productions = {}
        names, rests = [start], self._rests
        for name in names:
            if name not in self._bodies:
                self._bodies[name] = self._after(*next(key for key, rest in rests.items() if rest == name))
            result[name] = list(
                dict.fromkeys(new for body in self._bodies[name] for new in self._marked(body))
            )
            known = {*self._bodies, *rests.values()}.difference(names)
            names += dict.fromkeys(symbol for body in result[name] for symbol in body if symbol in known)
        return result

    def _rest(self, name: str, terminal: str) -> str:
        """Names the nonterminal for what follows `terminal` in the strings of `name` that begin with it."""
        if (name, terminal) not in self._rests:
            self._rests[name, terminal] = self._fresh(f"{name}/{terminal}")
        return self._rests[name, terminal]

    def _after(self, name: str, terminal: str) -> list[Body]:
        return [
            body[1:] if body[0] == terminal else (self._rest(body[0], terminal), *body[1:])
            for body in self._rules[name]
            if terminal in self._first.get(body[0], body[:1])
        ]

    def _marked(self, body: Body) -> Iterator[Body]:
        def is_terminal(symbol: str) -> bool:
            return symbol not in self._rules and symbol not in self._rests.values()

        ways: list[Sequence[Body]] = []
        for at, symbol in enumerate(body):
            follows_terminal = at > 0 and is_terminal(body[at - 1])
            if is_terminal(symbol):
                is_bare = len(body) > 1 and (at + 1 == len(body) or is_terminal(body[at + 1]))
                ways.append([(symbol, self._nothing) if is_bare else (symbol,)])
            elif follows_terminal or (at == 0 and len(body) > 1):
                ways.append([(symbol,)])
            else:
                ways.append([(first, self._rest(symbol, first)) for first in self._first[symbol]])
        return (sum(parts, ()) for parts in itertools.product(*ways))


def _checked(grammar: Mapping[str, Iterable[Sequence[str]]], start: str | None) -> Productions:
    remedy = 'Give a mapping such as {"S": [["(", "S", ")"], []]}.'
    if not isinstance(grammar, Mapping) or not grammar:
        raise InputError("there is no grammar to convert", remedy)
    rules: Productions = {}
    for name, given in grammar.items():
        bodies = list(given) if isinstance(given, Iterable) else [given]
        for body in bodies:
            if (
                isinstance(body, str)
                or not isinstance(body, Sequence)
                or not all(isinstance(s, str) for s in (name, *body))
            ):
                raise InputError(f"{body!r}, under {name!r}, is not a sequence of symbols", remedy)
        rules[name] = list(map(tuple, bodies))
    if start is not None and start not in rules:
        raise InputError(f"the start symbol {start!r} has no productions", "Name one of the grammar's keys.")
    return rules


def _with_short_bodies(rules: Productions, fresh: Callable[[str], str]) -> Productions:
    """Leaves at most two nonterminals in each body, since later steps multiply out their alternatives."""
    short: Productions = {name: [] for name in rules}
    for name, bodies in rules.items():
        for body in bodies:
            owner = name
            while len(places := [at for at, symbol in enumerate(body) if symbol in rules]) > 2:
                short[owner].append((*body[: places[1]], tail := fresh(name)))
                short[tail], owner, body = [], tail, body[places[1] :]
            short[owner].append(body)
    return short


def _closure(rules: Productions, holds: Callable[[Body, set[str]], bool]) -> set[str]:
    """Finds the nonterminals with a production for which `holds` is true, given those found so far."""
    found: set[str] = set()
    while more := {
        name for name, bodies in rules.items() if name not in found and any(holds(b, found) for b in bodies)
    }:
        found |= more
    return found


def _without_empty(rules: Productions) -> Productions:
    nullable = _closure(rules, lambda body, found: found.issuperset(body))

    def shortened(body: Body) -> Iterator[Body]:
        ways = ([(symbol,), ()] if symbol in nullable else [(symbol,)] for symbol in body)
        return filter(None, (sum(parts, ()) for parts in itertools.product(*ways)))

    return {name: [new for body in bodies for new in shortened(body)] for name, bodies in rules.items()}


def _without_units(rules: Productions) -> Productions:
    def inherited(name: str) -> list[Body]:
        bodies: list[Body] = [(name,)]
        for body in bodies:
            bodies += [
                new for new in dict.fromkeys(rules.get(body[0], ())) if len(body) == 1 and new not in bodies
            ]
        return [body for body in bodies if len(body) > 1 or body[0] not in rules]

    return {name: inherited(name) for name in rules}


def _productive(rules: Productions, start: str) -> Productions:
    """Drops what can never be finished. The start symbol stays, if need be with no production."""

    def is_finished(body: Body, found: set[str]) -> bool:
        return all(symbol in found or symbol not in rules for symbol in body)

    names = _closure(rules, is_finished)
    return {
        name: [b for b in bodies if is_finished(b, names)]
        for name, bodies in rules.items()
        if name in {*names, start}
    }
