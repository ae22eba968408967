"""Capitals, final punctuation and spacing are set aside before translation, and restored after it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from metla_jax.text.joining import join_tokens
from metla_jax.text.pieces import lacks_spaces
from metla_jax.text.placeholders import STAND_IN
from metla_jax.text.tokens import (
    Sentence,
    capitalise,
    first_letter,
    has_dotless_i,
    is_mark,
    split_sentence,
    tokenise,
)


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

    @property
    def space(self) -> str:
        """Returns what stands between two sentences."""
        return "" if self.unspaced else " "

    def compose(self, words: Sequence[str], source: Sentence) -> str:
        """Writes out a translation, with the capital and the final punctuation that its source calls for."""
        opening, ending = self.frames.get(source.ending, (source.opening, source.ending))
        text = join_tokens([*opening, *words, *ending], self.spaced, self.unspaced)
        # A tag may stand before the first word of both.
        tag = STAND_IN.match(source.words[0]) if source.words else None
        if first_letter("".join(source.words)[tag.end() if tag else 0 :]).istitle():
            start = tag.end() if tag and text.startswith(tag[0]) else 0
            text = text[:start] + capitalise(text[start:], self.target_dotless_i)
        elif self.always_capital:
            text = capitalise(text, self.target_dotless_i)
        return source.before + text + source.after


def learn_writing(pairs: Sequence[tuple[str, str]], letters: str) -> Writing:
    """Learns from the pairs how capitals, final punctuation and spaces are written."""
    frames: dict[tuple[str, ...], Counter[Frame]] = defaultdict(Counter)
    capitals = 0
    for source, target in pairs:
        translation = split_sentence(target)
        frames[split_sentence(source).ending][Frame(translation.opening, translation.ending)] += 1
        if not first_letter(source).istitle():
            capitals += first_letter(target).istitle() - first_letter(target).islower()
    return Writing(
        frames={ending: counts.most_common(1)[0][0] for ending, counts in sorted(frames.items())},
        spaced=_spaced_marks(target for _, target in pairs),
        always_capital=capitals > len(pairs) / 4,
        unspaced=lacks_spaces(target for _, target in pairs),
        source_dotless_i=has_dotless_i(source for source, _ in pairs),
        target_dotless_i=has_dotless_i(target for _, target in pairs),
        letters=letters,
    )


def _spaced_marks(sentences: Iterable[str]) -> frozenset[str]:
    lead: Counter[str] = Counter()
    for sentence in sentences:
        for chunk in sentence.split():
            tokens = tokenise(chunk)
            for mark in filter(is_mark, tokens):
                lead[mark] += 1 if tokens[0] == mark and all(map(is_mark, tokens)) else -1
    return frozenset(mark for mark, count in lead.items() if count > 0)
