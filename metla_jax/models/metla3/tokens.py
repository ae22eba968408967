"""Sentences are laid end to end, so that one array has a value for every token."""

import itertools
from collections.abc import Sequence

import numpy as np
from jaxtyping import Int

from metla_jax.lexical.bitext import EMPTY, Ids
from metla_jax.models.blocks import Layout

OUTSIDE = -1


class Tokens:
    """Each token is a word at one place in one sentence."""

    def __init__(self, sentences: Sequence[Ids]) -> None:
        self.sentences = sentences
        self.words = np.fromiter(itertools.chain.from_iterable(sentences), np.int64)
        self.lengths = np.array([len(words) for words in sentences])
        self.starts = np.cumsum(self.lengths) - self.lengths
        self.owners = np.repeat(np.arange(len(sentences)), self.lengths)  # Each token's sentence.
        self.places = np.arange(len(self.words)) - self.starts[self.owners]
        self._to_right = self.lengths[self.owners] - 1 - self.places

    def __len__(self) -> int:
        return len(self.words)

    def numbers_in(self, layout: Layout) -> list[Int[np.ndarray, "..."]]:
        """Returns the number of the token in each place of each bucket; padding is one past the last."""
        return layout.pad_flat(np.arange(len(self)), self.lengths, len(self), np.int32)

    def neighbours(self, offset: int) -> Int[np.ndarray, "tokens"]:
        """Returns the word at an offset: EMPTY just before the first; OUTSIDE further out or past the end."""
        room = self.places if offset < 0 else self._to_right
        edge = np.where((offset < 0) & (room == -offset - 1), EMPTY, OUTSIDE)
        return np.where(abs(offset) <= room, np.roll(self.words, -offset), edge)
