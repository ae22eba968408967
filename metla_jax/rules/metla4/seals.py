"""A seal is a short digest of something that training wrote. By the seals, a user's edits are found.

What has no seal is the user's. What has a seal but no line was deleted.
"""

from collections.abc import Iterable, Iterator, Mapping
from hashlib import blake2b

from metla_jax.rules.metla4.statements import Affix, Alternative, OrderRule, Pieces
from metla_jax.text.pieces import letters

SOURCE_DIGITS, DIGITS = 5, 10


def source_seal(source: Pieces) -> str:
    """Returns how the seals of all of a source's translations begin."""
    return _digest("\n".join(source))


def target_seal(target: Pieces) -> str:
    """Returns how a translation's seal ends. It does not depend on how the words are cut into pieces."""
    return _digest("".join(map(letters, target)))


def translation_seal(source: Pieces, target: Pieces) -> str:
    return source_seal(source) + target_seal(target)


def first_seal(source: Pieces, target: Pieces) -> str:
    """Seals that a translation stood first on its line."""
    return source_seal((" first", *source)) + target_seal(target)


def order_seal(rule: OrderRule) -> str:
    return source_seal((" order", *map(str, rule.context))) + _digest(str(rule.swaps))


def class_seal(word: str, word_class: str) -> str:
    return source_seal((" class", word)) + _digest(word_class)


def affix_seal(affix: str, alternatives: Iterable[Alternative] = ()) -> str:
    return source_seal((" affix", affix)) + target_seal(tuple(f"{a.pieces}" for a in alternatives))


def seals_of(
    entries: Mapping[Pieces, Iterable[Alternative]],
    order: Iterable[OrderRule],
    classes: Mapping[str, str],
    affixes: Mapping[str, Affix],
) -> Iterator[str]:
    """Yields the seals of all that these lines state."""
    for source, alternatives in entries.items():
        for rank, alternative in enumerate(alternatives):
            yield translation_seal(source, alternative.pieces)
            yield from [first_seal(source, alternative.pieces)] if rank == 0 else ()
    yield from map(order_seal, order)
    yield from (class_seal(word, name) for word, name in classes.items())
    yield from (affix_seal(affix, line.alternatives) for affix, line in affixes.items())


def _digest(text: str) -> str:
    return blake2b(text.encode("utf-8", "surrogatepass"), digest_size=3).hexdigest()[:SOURCE_DIGITS]
