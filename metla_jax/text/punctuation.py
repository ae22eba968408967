"""Learned rules may say any mark anywhere. What would be doubled, dangling or unpaired is taken out here."""

import itertools
from collections.abc import Sequence

import regex

from metla_jax.text.items import closers_of, is_enclosing
from metla_jax.text.said import Said
from metla_jax.text.tokens import OPENERS, is_final, is_mark

_PAUSE = regex.compile(r"[\p{Terminal_Punctuation}\p{Pd}…¿¡]+")


def is_pause(token: str) -> bool:
    """Tells whether a token is a mark of prose, such as a comma or a dash, and no sign such as §."""
    return _PAUSE.fullmatch(token) is not None


def with_sound_marks(words: Sequence[Said], source: Sequence[str], is_closed: bool) -> list[Said]:
    """Returns a passage's words without unsound marks. `is_closed` says that a mark will follow them.

    What the user's lines say stays, and so does a run of marks that the `source` has itself.
    """
    if not any(is_mark(word.text) for word in words):
        return list(words)
    paired = _paired(words)
    words = [
        word
        for at, word in enumerate(words)
        if word.is_users
        or at in paired
        or word.text in source
        or not (is_enclosing(word.text) or word.text in OPENERS)
    ]
    runs = {tuple(run) for is_run, run in itertools.groupby(source, is_pause) if is_run}
    groups = [
        (is_run, list(run)) for is_run, run in itertools.groupby(words, lambda word: is_pause(word.text))
    ]
    kept: list[Said] = []
    for at, (is_run, run) in enumerate(groups):
        users, is_last = [word for word in run if word.is_users], at == len(groups) - 1
        if not is_run:
            kept += run
        elif users or at == 0:
            kept += users
        elif is_last:
            is_stop = len(run) == 1 and is_final(run[0].text) and run[0].text not in ":;"
            kept += run * (is_stop and not is_closed)
        elif tuple(word.text for word in run) in runs:
            kept += run
        else:
            kept.append(max(run, key=lambda word: (word.text in source, is_final(word.text))))
    return kept


def _paired(words: Sequence[Said]) -> set[int]:
    """Finds the quotation marks and brackets that one line opens and closes around words of its own."""
    paired: set[int] = set()
    opened: list[int] = []
    for at, word in enumerate(words):
        if not is_enclosing(word.text):
            continue
        first = words[opened[-1]] if opened else None
        if first and first.speaker == word.speaker and word.text in closers_of(first.text):
            inside = words[opened[-1] + 1 : at]
            is_sound = (
                bool(inside)
                and not is_mark(inside[0].text)
                and all(w.speaker == word.speaker for w in inside)
            )
            paired |= {opened[-1], at} if is_sound else set()
            opened.pop()
        elif closers_of(word.text):
            opened.append(at)
    return paired
