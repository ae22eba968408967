"""Some pairs are held out here, and translated by lines and examples that are made without them."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import cycle, islice
from typing import NamedTuple

from metla_jax.corpus.pairs import references
from metla_jax.models.learner import HeldOut
from metla_jax.models.prepared import Prepared
from metla_jax.rules.document import Document
from metla_jax.rules.engine import Engine
from metla_jax.rules.metla4.choosing import Choice
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.weights import Tuning

_FEWEST_FOLDS = 10


class Trial(NamedTuple):
    """A trial is one held-out pair, with the choice that was made for each sentence of it."""

    number: int
    fold: int
    grammar: Grammar
    sentences: Sequence[tuple[Sequence[str], Choice]]
    translation: str
    references: Sequence[str]


class Folds:
    """Deals the pairs into folds. Those with one source share a fold, so each is new to its rules."""

    def __init__(self, prepared: Prepared, words: int, learn: Callable[[Sequence[int]], Grammar]) -> None:
        self._prepared, self._learn = prepared, learn
        self._lengths = list(map(len, prepared.bitext.source.sentences))
        count = max(_FEWEST_FOLDS, sum(self._lengths) // max(words, 1))
        self._folds = [
            zlib.crc32(" ".join(source).encode()) % count for source in prepared.bitext.source.spelt
        ]
        self._references = references(prepared.pairs)
        firsts = {source: number for number, (source, _) in reversed(list(enumerate(prepared.pairs)))}
        numbers = sorted(firsts.values(), key=lambda number: (self._folds[number], number))
        self._count = len(numbers) * (len(set(self._folds)) > 1)
        self._waiting = cycle(numbers)
        self._grammars: dict[int, Grammar] = {}

    def trials(self, tuning: Tuning, words: int, may_go_on: Callable[[], bool]) -> Iterator[Trial]:
        """Translates pairs of about so many words, beginning where the last call ended."""
        engines: dict[int, tuple[Grammar, Engine]] = {}
        for number in islice(self._waiting, self._count):
            if words <= 0 or not may_go_on():
                return
            fold, source = self._folds[number], self._prepared.pairs[number].source
            if fold not in engines:
                if fold not in self._grammars:
                    self._grammars[fold] = self._learn(self._others(fold))
                grammar = replace(self._grammars[fold], tuning=tuning)
                engines = {fold: (grammar, Engine(Document.of("metla4", grammar, self._prepared.writing)))}
            grammar, engine = engines[fold]
            translation = engine.translate(source)[0]
            stretches = (
                tokens
                for passage in engine.passages(source)
                for tokens in engine.stretches(passage.sentence())
            )
            sentences = [(tokens, grammar.choice(tokens)) for tokens in stretches]
            words -= self._lengths[number]
            yield Trial(number, fold, grammar, sentences, translation, self._references[source])

    def held_out(self, trials: Sequence[Trial]) -> list[HeldOut]:
        """Groups the trials' translations by the pairs that they were learned from."""
        return [
            HeldOut(
                self._others(fold),
                {trial.number: trial.translation for trial in trials if trial.fold == fold},
            )
            for fold in dict.fromkeys(trial.fold for trial in trials)
        ]

    def _others(self, fold: int) -> list[int]:
        return [number for number, other in enumerate(self._folds) if other != fold]
