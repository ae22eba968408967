"""A training sentence comes back as its own translation, unless a user's line says otherwise."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence

from metla_jax.rules.metla4.corrections import runs_of
from metla_jax.rules.metla4.resources import Resources
from metla_jax.rules.metla4.statements import Example, Pieces, slot
from metla_jax.rules.tracing.novel import Novel
from metla_jax.text.pieces import holds


class Memory:
    """Finds the example that has a whole sentence. Of several translations, the commonest is taken."""

    def __init__(self, resources: Resources) -> None:
        self._resources = resources
        examples = () if resources.rules_only else resources.examples
        self._by_pieces = _commonest_first((example.source, example.target) for example in examples)
        self._by_text = _commonest_first(example.written for example in examples)

    def of_pieces(self, words: Sequence[str]) -> int | None:
        """Returns the number of an example that has these pieces."""
        is_known = not any(isinstance(word, Novel) and not word.is_copied for word in words)
        return self._first_allowed(self._by_pieces.get(tuple(words), ()) if is_known else ())

    def of_text(self, line: str) -> int | None:
        """Returns the number of an example that is written just so."""
        return self._first_allowed(self._by_text.get(line, ()) if line else ())

    def is_corrected(self, words: Pieces) -> bool:
        """Tells whether a user's line fits some of these words, or one of their translations was deleted."""
        resources, classes = self._resources, [self._resources.classes.get(word, "") for word in words]
        binding = resources.corrections.order
        return (
            any(_fits(run, words, classes) for run in resources.binding)
            or any(resources.corrections.gone(run) for run in runs_of(words))
            or any(rule in binding for *_, rules in resources.order.fitting(words, classes) for rule in rules)
        )

    def _first_allowed(self, numbers: Iterable[int]) -> int | None:
        return next(
            (number for number in numbers if self._is_allowed(self._resources.examples[number])), None
        )

    def _is_allowed(self, example: Example) -> bool:
        resources, (source, target, links, _) = self._resources, example
        classes = [resources.classes.get(word, "") for word in source]
        corrections = resources.corrections
        for run in resources.binding:
            if run in resources.slotted:
                if _fits(run, source, classes):
                    return False
            elif holds(source, run) and not corrections.obeys(run, target):
                return False
        for left, right, rules in resources.order.fitting(source, classes) if corrections.order else ():
            firsts, seconds = ([to for at, to in links if at == place] for place in (left, right))
            is_ruled = rules and rules[0] in corrections.order and firsts and seconds
            if is_ruled and (min(firsts) > min(seconds)) != rules[0].swaps:
                return False
        return not corrections.revives(source, target)


def _fits(run: Pieces, words: Pieces, classes: Sequence[str]) -> bool:
    return any(
        all(item in (words[start + at], slot(classes[start + at])) for at, item in enumerate(run))
        for start in range(len(words) - len(run) + 1)
    )


def _commonest_first(pairs: Iterable[tuple[Hashable, Hashable]]) -> dict[Hashable, list[int]]:
    listed = list(pairs)
    counts, numbers = Counter(listed), defaultdict(list)
    for number in sorted(range(len(listed)), key=lambda number: -counts[listed[number]]):
        numbers[listed[number][0]].append(number)
    return numbers
