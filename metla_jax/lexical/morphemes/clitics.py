"""Words are split here at apostrophes and hyphens."""

from collections.abc import Iterable

import regex

from metla_jax.text.pieces import GLUE

_HYPHEN = regex.compile(r"(?<=[\p{L}\p{M}])-(?=\p{L})")
_APOSTROPHE = regex.compile(r"(?<=\w)['’](?=\p{L})")


def split_clitics(vocabulary: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """Splits each word. An apostrophe goes with the side that is less often a word: l'+ eau, Tom +'s."""
    words = list(vocabulary)
    known = set(words)
    halves = [parts for parts in map(_APOSTROPHE.split, words) if len(parts) == 2]
    left_is_word, right_is_word = (
        sum(len(p[side]) > 1 and p[side] in known for p in halves) for side in (0, 1)
    )

    def split(word: str) -> tuple[str, ...]:
        pieces: list[str] = []
        for part in _HYPHEN.split(word):
            first, *others = parts = _APOSTROPHE.split(part)
            pieces += [f"{GLUE}-{GLUE}"] * bool(pieces)
            if left_is_word >= right_is_word:
                pieces += [first, *(f"{GLUE}'{other}" for other in others)]
            else:
                pieces += [*(f"{other}'{GLUE}" for other in parts[:-1]), parts[-1]]
        return tuple(pieces)

    return {word: split(word) for word in words}
