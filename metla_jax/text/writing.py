"""Capitals, final punctuation and spacing are set aside before translation, and restored after it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import regex

from metla_jax.text.clitics import Clitic
from metla_jax.text.items import Reader, read_items
from metla_jax.text.pieces import lacks_spaces
from metla_jax.text.tokens import (
    first_letter,
    has_dotless_i,
    is_mark,
    split_sentence,
    tokenise,
)

Marks = tuple[str, ...]
_COMMAS = ",", "，", "、", "،", "፣"
_QUOTE = regex.compile(r"\p{Quotation_Mark}")


class Frame(NamedTuple):
    """Holds the marks that open and end a translation."""

    opening: tuple[str, ...]
    ending: tuple[str, ...]


@dataclass(frozen=True)
class Writing:
    """Describes how the two languages use capitals, punctuation and spaces."""

    frames: Mapping[tuple[str, ...], Frame] = field(default_factory=dict)  # By the source's ending.
    spaced: frozenset[str] = frozenset()  # Marks that stand apart from the word they belong to.
    always_capital: bool = False
    unspaced: bool = False  # Words in scripts such as Chinese and Thai touch their neighbours.
    source_dotless_i: bool = False
    target_dotless_i: bool = False
    letters: str = ""  # Signs that are letters in the source.
    separator: str = " "  # Between the target's words.
    marks: Mapping[Marks, Marks] = field(default_factory=dict)  # For the source's comma and pairs of quotes.
    clitics: Mapping[str, Clitic] = field(default_factory=dict)  # By the piece, in lower case.

    @property
    def space(self) -> str:
        """Returns what stands between two sentences."""
        return "" if self.unspaced else " "


def learn_writing(pairs: Sequence[tuple[str, str]], letters: str, target_letters: str = "") -> Writing:
    """Learns from the pairs how capitals, final punctuation and spaces are written."""
    frames: dict[tuple[str, ...], Counter[Frame]] = defaultdict(Counter)
    capitals = 0
    for source, target in pairs:
        translation = split_sentence(target, target_letters)
        frames[split_sentence(source, letters).ending][Frame(translation.opening, translation.ending)] += 1
        if not first_letter(source).istitle():
            capitals += first_letter(target).istitle() - first_letter(target).islower()
    return Writing(
        frames={ending: counts.most_common(1)[0][0] for ending, counts in sorted(frames.items())},
        spaced=_spaced_marks((target for _, target in pairs), target_letters),
        always_capital=capitals > len(pairs) / 4,
        unspaced=lacks_spaces(target for _, target in pairs),
        source_dotless_i=has_dotless_i(source for source, _ in pairs),
        target_dotless_i=has_dotless_i(target for _, target in pairs),
        letters=letters,
    )


def learn_writing_and_marks(pairs: Sequence[tuple[str, str]], letters: str, target_letters: str) -> Writing:
    """Learns the writing with the target's own comma and quotation marks."""
    marks = learn_marks(pairs, (letters, target_letters))
    return replace(learn_writing(pairs, letters, target_letters), marks=marks)


def learn_marks(pairs: Sequence[tuple[str, str]], letters: Sequence[str]) -> dict[Marks, Marks]:
    """Learns the target's comma and quotation marks, where they are not the source's."""
    counts: dict[Marks, Counter[Marks]] = defaultdict(Counter)
    for pair in pairs:
        for find in _commas, _quotes:
            if (source := find(pair[0], letters[0])) and (target := find(pair[1], letters[1])):
                counts[source][target] += 1
    usual = {source: targets.most_common(1)[0][0] for source, targets in sorted(counts.items())}
    return {source: target for source, target in usual.items() if source != target}


def _commas(text: str, letters: str) -> Marks:
    return tuple(comma for comma in _COMMAS if regex.search(rf"{comma}(?!\d)", text))[:1]


def _quotes(text: str, letters: str) -> Marks:
    if not _QUOTE.search(text):
        return ()
    return next(
        (item.pair for item in read_items(text, Reader(letters)) if item.opens and _QUOTE.match(item.word)),
        (),
    )


def _spaced_marks(sentences: Iterable[str], letters: str) -> frozenset[str]:
    lead: Counter[str] = Counter()
    for sentence in sentences:
        for chunk in sentence.split():
            tokens = tokenise(chunk, letters)
            for mark in filter(is_mark, tokens):
                lead[mark] += 1 if tokens[0] == mark and all(map(is_mark, tokens)) else -1
    return frozenset(mark for mark, count in lead.items() if count > 0)
