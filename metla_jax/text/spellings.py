"""A target word's usual capitals are learned from where it stands in the sentences."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from metla_jax.text.tokens import fold, is_mark


def usual_spellings(pairs: Sequence[tuple[Sequence[str], Sequence[str]]], dotless_i: bool) -> dict[str, str]:
    """Finds how each target word is written inside a sentence, where a capital marks a name or a noun."""
    inside: dict[str, Counter[str]] = defaultdict(Counter)
    names = {word for source, _ in pairs for word in source[1:] if word.istitle() and len(word) > 1}
    spellings = {}
    for source, target in pairs:
        first = next((index for index, word in enumerate(target) if not is_mark(word)), 0)
        for index, word in enumerate(target):
            key = fold(word, dotless_i)
            if index != first:
                inside[key][word] += 1
            elif _is_name(word, source, names):
                spellings[key] = word
            else:
                spellings.setdefault(key, fold(word[0], dotless_i) + word[1:])
    return spellings | {key: counts.most_common(1)[0][0] for key, counts in inside.items()}


def _is_name(word: str, source: Sequence[str], names: set[str]) -> bool:
    """Tells whether a first word is a name.

    It is if it has another capital (USA), or the source has it (Tom) or its like (Londres).
    """
    stems = [other.replace("’", "'").split("'")[0] for other in source]
    return (
        word[1:] != word[1:].lower()
        or (len(word) > 2 and word.replace("’", "'").split("'")[0] in stems)
        or (len(word) > 3 and any(other in names and other[:3] == word[:3] for other in source))
    )
