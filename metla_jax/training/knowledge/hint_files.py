"""Writes a hints file from linked sentences."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from metla_jax.text.joining import join_tokens
from metla_jax.text.tokens import is_one_word
from metla_jax.training.knowledge.hints import HINTS_VERSION

Words = tuple[str, ...]
# The source's words in lower case, the target's words, and the links between their places.
Linked = tuple[Sequence[str], Sequence[str], Sequence[tuple[int, int]]]

_LEAST_LINKS = 2  # The search cannot undo a hint, so one sentence is not enough.


def format_hints(
    origin: str, classes: Mapping[str, Sequence[str]], sentences: Iterable[Linked], word_order: str = ""
) -> str:
    """Returns the text of a hints file with these classes, and the translations that the links agree on."""
    listed = {name: [word for word in words if is_one_word(word)] for name, words in classes.items()}
    lines = [
        f"# Made from {origin}.",
        f"format = {HINTS_VERSION}",
        *[f"word_order = {_toml(word_order)}"] * bool(word_order),
    ]
    lines += [
        "",
        "[classes]",
        *(f"{_toml(name)} = {_toml(words)}" for name, words in listed.items() if words),
    ]
    lines += [
        "",
        "[translations]",
        *(f"{_toml(word)} = {_toml(text)}" for word, text in _translations(sentences).items()),
    ]
    return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _translations(sentences: Iterable[Linked]) -> dict[str, str]:
    """Translates each word that is always linked to one phrase, if its unlinked sentences have that too."""
    linked: dict[str, list[Words]] = defaultdict(list)
    unlinked: dict[str, list[Sequence[str]]] = defaultdict(list)
    for source, target, links in sentences:
        for at, word in enumerate(source):
            places = sorted(to for start, to in links if start == at)
            is_shared = any(start != at and to in places for start, to in links)
            is_phrase = bool(places) and places[-1] - places[0] == len(places) - 1 and not is_shared
            if links:
                linked[word].append(tuple(target[to] for to in places) if is_phrase else ())
            else:
                unlinked[word].append(target)
    return {
        word: join_tokens(phrases[0], unspaced=True)
        for word, phrases in sorted(linked.items())
        if len(phrases) >= _LEAST_LINKS and len(set(phrases)) == 1 and phrases[0] and is_one_word(word)
        if all({*phrases[0]} <= {*target} for target in unlinked[word])
    }
