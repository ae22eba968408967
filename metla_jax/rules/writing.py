"""Capitals, final punctuation and spacing: what is set aside before translation and restored after it."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from metla_jax.corpus.pairs import Pair
from metla_jax.corpus.pieces import is_unspaced, lacks_spaces
from metla_jax.corpus.tokens import (
    BRACKETS,
    Sentence,
    capitalise,
    first_letter,
    has_dotless_i,
    is_mark,
    split_sentence,
    tokenise,
)
from metla_jax.rules.notation import ARROW, Line, aligned, phrase

_BODY = "sentence"


class Frame(NamedTuple):
    """The marks around a translation."""

    opening: tuple[str, ...]
    ending: tuple[str, ...]


@dataclass(frozen=True)
class Writing:
    frames: Mapping[tuple[str, ...], Frame] = field(default_factory=dict)  # By the source's ending.
    spaced: frozenset[str] = frozenset()  # Marks that stand apart from the word they belong to.
    always_capital: bool = False
    unspaced: bool = False  # Words in scripts such as Chinese and Thai touch their neighbours.
    source_dotless_i: bool = False
    target_dotless_i: bool = False

    def compose(self, words: Sequence[str], source: Sentence) -> str:
        """The translation as text, with the capital and the final punctuation that its source calls for."""
        opening, ending = self.frames.get(source.ending, (source.opening, source.ending))
        text = self._join([*opening, *words, *ending])
        if self.always_capital or first_letter("".join(source.words)).istitle():
            text = capitalise(text, self.target_dotless_i)
        return source.before + text + source.after

    def _join(self, tokens: Sequence[str]) -> str:
        pieces = []
        awaited: list[str] = []
        joined = True
        for token in tokens:
            left, right = (False, False) if token in self.spaced else _joins(token, awaited)
            if self.unspaced and is_unspaced(token):
                left = right = True
            pieces.append(token if joined or left else " " + token)
            joined = right
        return "".join(pieces)


def _joins(token: str, awaited: list[str]) -> tuple[bool, bool]:
    """Whether a token touches its left and its right neighbour. `awaited` holds the open quotations."""
    if not is_mark(token) or token in "-–":
        return False, False
    if token == "—" or unicodedata.east_asian_width(token[0]) in "FW":
        return True, True
    if awaited and token == awaited[-1]:
        awaited.pop()
        return True, False
    if token in BRACKETS:
        awaited.append(BRACKETS[token])
    opens = token in BRACKETS or token in "¿¡" or unicodedata.category(token[0]) in ("Ps", "Pi")
    return not opens, opens


def learn_writing(pairs: Sequence[Pair]) -> Writing:
    frames: dict[tuple[str, ...], Counter[Frame]] = defaultdict(Counter)
    capitals = 0
    for source, target in pairs:
        translation = split_sentence(target)
        frames[split_sentence(source).ending][Frame(translation.opening, translation.ending)] += 1
        if not first_letter(source).istitle():
            capitals += first_letter(target).istitle() - first_letter(target).islower()
    return Writing(
        frames={ending: counts.most_common(1)[0][0] for ending, counts in sorted(frames.items())},
        spaced=_spaced_marks(pair.target for pair in pairs),
        always_capital=capitals > len(pairs) / 4,
        unspaced=lacks_spaces(pair.target for pair in pairs),
        source_dotless_i=has_dotless_i(pair.source for pair in pairs),
        target_dotless_i=has_dotless_i(pair.target for pair in pairs),
    )


def _spaced_marks(sentences: Iterable[str]) -> frozenset[str]:
    lead: Counter[str] = Counter()
    for sentence in sentences:
        for chunk in sentence.split():
            tokens = tokenise(chunk)
            for mark in filter(is_mark, tokens):
                lead[mark] += 1 if tokens[0] == mark and all(map(is_mark, tokens)) else -1
    return frozenset(mark for mark, count in lead.items() if count > 0)


def format_writing(writing: Writing) -> list[str]:
    def frame(opening: tuple[str, ...], ending: tuple[str, ...]) -> str:
        return " ".join([*map(phrase, filter(None, [opening])), _BODY, *map(phrase, filter(None, [ending]))])

    lines = ["[writing]", "# A sentence's final punctuation is set aside, and comes back in this form."]
    lines += aligned((frame((), ending), frame(*target)) for ending, target in writing.frames.items())
    lines += ["# The translation begins with a capital 'always', or 'as-source'."]
    lines += [f"capital {'always' if writing.always_capital else 'as-source'}"]
    if writing.spaced:
        lines += ["# These marks have a space on both sides.", f"spaced {phrase(sorted(writing.spaced))}"]
    if writing.unspaced:
        lines += ["# Words in scripts such as Chinese and Thai are written without spaces.", "unspaced"]
    sides = ["source"] * writing.source_dotless_i + ["target"] * writing.target_dotless_i
    if sides:
        lines += ["# Here I is the capital of ı, and İ of i.", f"dotless-i {' '.join(sides)}"]
    return lines


def parse_writing(lines: Iterable[Line]) -> Writing:
    frames: dict[tuple[str, ...], Frame] = {}
    spaced: set[str] = set()
    dotless: set[str] = set()
    always_capital = unspaced = False
    for line in lines:
        example = f"{_BODY} ? {ARROW} ¿ {_BODY} ?"
        line.meaning = "writing", line.tokens[0].text
        if line.accept(_BODY):
            ending = tuple(tokenise(" ".join(line.words())))
            if split_sentence(" ".join(ending)).words:
                raise line.error(f"'{' '.join(ending)}' does not end a sentence", f"For example: {example}")
            line.expect(ARROW, example)
            opening = line.words(reserved=[_BODY])
            line.expect(_BODY, example)
            if ending in frames:
                raise line.error("this ending is listed twice", "Keep one of the two lines.")
            line.meaning = "writing", ending
            frames[ending] = Frame(opening, line.words())
        elif line.accept("spaced"):
            spaced.update(line.words())
        elif line.accept("unspaced"):
            unspaced = True
        elif line.accept("capital"):
            always_capital = line.choice("always", "as-source") == "always"
        elif line.accept("dotless-i"):
            while not line.done:
                dotless.add(line.choice("source", "target"))
        elif any(token.text == ARROW for token in line.tokens):
            raise line.error("this entry is under [writing]", "Move it up, into the dictionary.")
        else:
            line.choice(_BODY, "spaced", "unspaced", "capital", "dotless-i")
        line.finish(example)
    return Writing(
        frames, frozenset(spaced), always_capital, unspaced, "source" in dotless, "target" in dotless
    )
