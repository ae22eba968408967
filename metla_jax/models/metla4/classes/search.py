"""Finds the classes of the source's words, by one search and a vote of its chains."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from math import isqrt
from typing import NamedTuple

import numpy as np

from metla_jax.lexical.bitext import Words
from metla_jax.models.metla4.classes.build import footprint_of, landscape_of
from metla_jax.models.metla4.classes.landscape import FREE, Genome
from metla_jax.models.metla4.classes.traits import Links, traits_of
from metla_jax.models.metla4.classes.vote import vote
from metla_jax.models.settings import Settings
from metla_jax.models.stages import Runner, Stage, plan_of
from metla_jax.rules.interpreter import Interpreter
from metla_jax.search.driver import Outcome
from metla_jax.text.pieces import QUESTION, letters
from metla_jax.text.tokens import is_mark

CHAINS, HOT, COLD = 16, 8.0, 0.6
_MOST_VOTERS = 256


class Classes(NamedTuple):
    """The classes are numbered from 0 without gaps. The hinted ones come first, in the hints' order."""

    of_word: dict[str, int]
    energy: int  # Of the best chain.
    steps: int
    chains: int


def default_steps(words: int) -> int:
    """Returns how many steps suit so many different words. A step offers one word another class."""
    return max(200, min(60 * words, 19_000 + 12 * words))


def find_classes(
    sources: Sequence[Words],
    targets: Sequence[Words],
    links: Sequence[Links],
    hinted: Mapping[str, Sequence[str]],
    most: int,
    settings: Settings,
    runner: Runner,
    time_share: float,
    draft: Callable[[dict[str, int]], Interpreter],
) -> Classes:
    """Sorts the pieces of the sources, and the hinted words, into at most `most` classes. Marks get none.

    The words under one name in `hinted` share a class, which other words may join. Each name has a class of
    its own, even if that makes more than `most`. `draft` makes the grammar to leave if the run stops early.
    """
    counts = Counter(word for source in sources for word in source)
    words = [word for word, _ in counts.most_common() if _is_word(word)]
    pinned = _pinned(hinted)
    if not words:
        return Classes(pinned, 0, 0, 0)
    names = len(set(pinned.values()))
    classes = max(names, min(most, names + isqrt(len(words))))
    pins = np.array([pinned.get(word, FREE) for word in words], np.int32)
    landscape = landscape_of(words, sources, traits_of(words, sources, targets, links), pins, classes)

    def voted(outcome: Outcome) -> dict[str, int]:
        ballots = outcome.ranked(slice(_MOST_VOTERS)).classes
        found = vote(np.asarray(ballots), pins != FREE, classes).tolist()
        numbers = {label: number for number, label in enumerate(dict.fromkeys([*range(names), *found]))}
        return {word: numbers[label] for word, label in zip(words, found, strict=True)} | pinned

    stage = Stage(
        "classes",
        Genome,
        footprint_of(landscape),
        partial(plan_of, settings),
        lambda _: landscape,
        lambda outcome: draft(voted(outcome)),
    )
    outcome = runner.search(stage, settings.chains or CHAINS, time_share)
    return Classes(voted(outcome), int(outcome.energies.min()), outcome.steps, len(outcome.energies))


def _is_word(piece: str) -> bool:
    return piece != QUESTION and not is_mark(letters(piece))


def _pinned(hinted: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Numbers the hinted classes. A word that is listed twice stays in the first."""
    pinned: dict[str, int] = {}
    for listed in hinted.values():
        new = [word for word in listed if _is_word(word) and word not in pinned]
        pinned |= dict.fromkeys(new, len(set(pinned.values())))
    return pinned
