"""Sentence pairs, and what was noticed while reading them."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from metla_jax.corpus.text import normalise
from metla_jax.errors import InputError


class Pair(NamedTuple):
    source: str
    target: str


@dataclass(frozen=True)
class Corpus:
    """Sentence pairs in NFC with single spaces. Iterate over it for (source, target)."""

    pairs: tuple[Pair, ...]
    lines: tuple[int, ...]  # Where each pair stands in its file.
    name: str
    notes: tuple[str, ...]  # What was detected or skipped.

    def __iter__(self) -> Iterator[Pair]:
        return iter(self.pairs)

    def __len__(self) -> int:
        return len(self.pairs)


def collect(rows: Iterable[tuple[int, str, str]], name: str, notes: Sequence[str] = ()) -> Corpus:
    """A corpus of (line, source, target) rows. A row with one empty side is skipped, with a note."""
    pairs, lines, notes = [], [], list(notes)
    for line, *sides in rows:
        pair = Pair(*map(normalise, sides))
        if pair.source and pair.target:
            pairs.append(pair)
            lines.append(line)
        elif pair.source or pair.target:
            notes.append(
                f"{name}, line {line}: skipped, as it has no {'target' if pair.source else 'source'}"
            )
    if not pairs:
        raise InputError("there are no sentence pairs", "Give each sentence a translation.", file=name)
    return Corpus(tuple(pairs), tuple(lines), name, tuple(notes))


def as_corpus(pairs: Corpus | Iterable[tuple[str, str]]) -> Corpus:
    if isinstance(pairs, Corpus):
        return pairs
    remedy = "Pass (source, target) pairs of strings, or read a file with read_corpus."
    if isinstance(pairs, str) or not isinstance(pairs, Iterable):
        raise InputError(f"{pairs!r} is not a corpus", remedy)
    rows = []
    for number, pair in enumerate(pairs, start=1):
        match pair:
            case (str(source), str(target)):
                rows.append((number, source, target))
            case _:
                raise InputError(f"item {number} of the corpus is {pair!r}", remedy)
    return collect(rows, "pairs")


def as_tsv(corpus: Corpus) -> str:
    return "".join(f"{source}\t{target}\n" for source, target in corpus)


def fingerprint(corpus: Corpus) -> str:
    """The SHA-256 of what `metla corpus` prints."""
    return hashlib.sha256(as_tsv(corpus).encode()).hexdigest()
