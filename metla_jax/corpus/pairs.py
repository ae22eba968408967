"""Holds sentence pairs, and what was noticed while reading them."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from metla_jax.corpus.tables.table import Notes
from metla_jax.errors import InputError
from metla_jax.text.normalising import normalise, without_idle_joiners


class Pair(NamedTuple):
    source: str
    target: str


# A line, a normalised source and target, and the row's references as written, or None if they are just that
# target. Where a row gives a source several targets, one pair has the references, and the rest have ().
ReadPair = tuple[int, str, str, tuple[str, ...] | None]


@dataclass(frozen=True)
class Corpus:
    r"""Holds sentence pairs in NFC, with single spaces and no invisible characters.

    `read_corpus` makes one, and it cannot be changed. Iterating over it gives each `(source, target)`, and
    `len` counts the pairs.

    Attributes:
        pairs: The pairs, in the file's order. Each is a named tuple of `source` and `target`.
        lines: For each pair, the line at which it stands in its file, counted from 1.
        name: The name of the file, as messages give it.
        notes: Messages about what was guessed or skipped in reading, for showing to the user.

    Examples:
        >>> import pathlib, tempfile
        >>> from metla_jax import read_corpus
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     file = pathlib.Path(folder, "pairs.tsv")
        ...     _ = file.write_text("house\tcasa\ndog\t\nred  house\tcasa roja\n", encoding="utf-8")
        ...     corpus = read_corpus(file)
        >>> len(corpus), corpus.lines
        (2, (1, 3))
        >>> for source, target in corpus:
        ...     print(source, "->", target)
        house -> casa
        red house -> casa roja
        >>> corpus.notes[0].removeprefix(corpus.name)
        ', line 2: skipped, as it has no target'
    """

    pairs: tuple[Pair, ...]
    lines: tuple[int, ...]
    name: str
    notes: tuple[str, ...]
    # By the pair's index, the pair with its idle joiners, where it had any.
    _joined: Mapping[int, Pair] = field(default_factory=dict, repr=False, compare=False)
    # By the pair's index, the references as written, where they are not just its target.
    _written: Mapping[int, tuple[str, ...]] = field(default_factory=dict, repr=False, compare=False)

    def __iter__(self) -> Iterator[Pair]:
        return iter(self.pairs)

    def __len__(self) -> int:
        return len(self.pairs)


def collect(rows: Iterable[ReadPair], notes: Notes) -> Corpus:
    """Builds a corpus, and skips each pair that has one empty side."""
    pairs, lines, joined, written = list[Pair](), [], {}, {}
    for line, source, target, references in rows:
        pair = Pair(without_idle_joiners(source), without_idle_joiners(target))
        if pair.source and pair.target:
            if pair != (source, target):
                joined[len(pairs)] = Pair(source, target)
            if references is None:
                references = (target,)
            if references != (pair.target,):
                written[len(pairs)] = references
            pairs.append(pair)
            lines.append(line)
        elif pair.source or pair.target:
            notes.skip(line, f"it has no {'target' if pair.source else 'source'}")
    if not pairs:
        raise no_pairs(notes)
    return Corpus(tuple(pairs), tuple(lines), notes.file, tuple(notes.messages), joined, written)


def with_idle_joiners(corpus: Corpus) -> Corpus:
    """Returns the corpus with the joiners that change no letter, as the oldest checkpoints have it."""
    return replace(corpus, pairs=tuple(corpus._joined.get(at, pair) for at, pair in enumerate(corpus)))


def no_pairs(notes: Notes) -> InputError:
    """Returns the error for a file without pairs, with the last note if anything was skipped."""
    last = f" ({notes.messages[-1].removeprefix(notes.file).lstrip(',: ')})" if notes.skipped else ""
    remedy = "Give each sentence a finished translation."
    return InputError(f"there are no sentence pairs{last}", remedy, file=notes.file)


def references(pairs: Iterable[Pair]) -> dict[str, tuple[str, ...]]:
    """Maps each source to its different translations."""
    found: dict[str, dict[str, None]] = {}
    for source, target in pairs:
        found.setdefault(source, {})[target] = None
    return {source: tuple(targets) for source, targets in found.items()}


def first_lines(corpus: Corpus) -> dict[str, int]:
    """Maps each different source to the line where it first stands."""
    return {source: line for (source, _), line in zip(corpus.pairs[::-1], corpus.lines[::-1], strict=True)}


def as_corpus(pairs: Corpus | Iterable[tuple[str, str]]) -> Corpus:
    """Makes a corpus of (source, target) strings, or raises `InputError`. A corpus is returned as it is."""
    if isinstance(pairs, Corpus):
        return pairs
    remedy = "Pass (source, target) pairs of strings, or read a file with read_corpus."
    if isinstance(pairs, str) or not isinstance(pairs, Iterable):
        raise InputError(f"{pairs!r} is not a corpus", remedy)
    rows = []
    for number, pair in enumerate(pairs, start=1):
        match pair:
            case (str(source), str(target)):
                rows.append((number, normalise(source), normalise(target), (target,)))
            case _:
                raise InputError(f"item {number} of the corpus is {pair!r}", remedy)
    return collect(rows, Notes("pairs"))


def as_tsv(corpus: Corpus) -> str:
    return "".join(f"{source}\t{target}\n" for source, target in corpus)


def fingerprint(corpus: Corpus) -> str:
    """Returns the SHA-256 of what `metla corpus` prints."""
    return hashlib.sha256(as_tsv(corpus).encode()).hexdigest()
