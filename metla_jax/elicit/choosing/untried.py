"""A sentence may have parts that no answered one had. Chains share a prior, and may all guess alike there."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

from metla_jax.rules.interpreter import Interpreter

Words = Sequence[str]

_REACH = 2  # Words. An article may agree with its noun across an adjective.


def untried(
    parts_of: Callable[[Words], Iterable[Hashable]], asked: Iterable[Words], waiting: Iterable[Words]
) -> list[list[Hashable]]:
    """Returns, for each waiting sentence, the parts that no asked one has."""
    seen = {part for words in asked for part in parts_of(words)}
    return [[part for part in parts_of(words) if part not in seen] for words in waiting]


def settings_in(grammar: Interpreter) -> Callable[[Words], Iterator[Hashable]]:
    """Returns a function that yields each word with the kind of each word shortly after it.

    An example is 'old' before a noun of the second gender.
    """
    numbers: dict[Hashable, int] = {}
    kinds = {
        word: numbers.setdefault(grammar.kind_of(word), len(numbers)) for word in sorted(grammar.vocabulary)
    }

    def parts_of(words: Words) -> Iterator[Hashable]:
        for at, word in enumerate(words):
            yield from ((word, kinds[other]) for other in words[at + 1 : at + 1 + _REACH] if other in kinds)

    return parts_of
