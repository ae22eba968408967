"""A class is named after its commonest word, in capitals."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import regex

from metla_jax.rules.metla4.statements import MARKS, Pieces


def named_classes(
    numbers: Mapping[str, int], given: Sequence[str], sentences: Iterable[Pieces]
) -> dict[str, str]:
    """Gives every piece a class by name. The first classes have the `given` names. Marks need no number."""
    counts = Counter(word for words in sentences for word in words)
    names = dict(enumerate(map(class_name, given)))
    for word in sorted(numbers, key=lambda word: (not word.isalpha(), -counts[word], word)):
        if numbers[word] not in names:
            name = class_name(word)
            names[numbers[word]] = name + str(numbers[word]) * (name in {MARKS, *names.values()})
    return dict.fromkeys(counts, MARKS) | {word: names[number] for word, number in numbers.items()}


def class_name(word: str) -> str:
    return regex.sub(r"[^\w-]+", "", word).upper() or "CLASS"
