"""Capitals, final punctuation and spacing: what is set aside before translation and restored after it."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from metla_jax.corpus.pairs import Pair
from metla_jax.corpus.tokens import (
    Sentence,
    capitalise,
    first_letter,
    has_dotless_i,
    is_mark,
    split_sentence,
    tokenise,
)
from metla_jax.errors import suggest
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
    source_dotless_i: bool = False
    target_dotless_i: bool = False

    def compose(self, words: Sequence[str], source: Sentence) -> str:
        """The translation as text, with the capital and the final punctuation that its source calls for."""
        opening, ending = self.frames.get(source.ending, (source.opening, source.ending))
        text = self._join([*opening, *words, *ending])
        if self.always_capital or first_letter("".join(source.words)).istitle():
            return capitalise(text, self.target_dotless_i)
        return text

    def _join(self, tokens: Sequence[str]) -> str:
        pieces = []
        open_quotes: set[str] = set()
        joined = True
        for token in tokens:
            left, right = (False, False) if token in self.spaced else _joins(token, open_quotes)
            pieces.append(token if joined or left else " " + token)
            joined = right
        return "".join(pieces)


def _joins(token: str, open_quotes: set[str]) -> tuple[bool, bool]:
    """Whether a token usually touches its left and its right neighbour. Keeps `open_quotes` up to date."""
    if not is_mark(token):
        return False, False
    category = unicodedata.category(token[0])
    if category == "Pd" or unicodedata.east_asian_width(token[0]) in "FW":
        return True, True
    if token in "\"'":
        open_quotes ^= {token}
    opens = token in open_quotes or token in "¿¡" or category in ("Ps", "Pi")
    return not opens, opens


def learn_writing(pairs: Sequence[Pair]) -> Writing:
    frames: dict[tuple[str, ...], Counter[Frame]] = defaultdict(Counter)
    capitals = 0
    for source, target in pairs:
        opening, _, ending = split_sentence(target)
        frames[split_sentence(source).ending][Frame(opening, ending)] += 1
        if not first_letter(source).istitle():
            capitals += first_letter(target).istitle() - first_letter(target).islower()
    return Writing(
        frames={ending: counts.most_common(1)[0][0] for ending, counts in sorted(frames.items())},
        spaced=_spaced_marks(pair.target for pair in pairs),
        always_capital=capitals > len(pairs) / 4,
        source_dotless_i=has_dotless_i(pair.source for pair in pairs),
        target_dotless_i=has_dotless_i(pair.target for pair in pairs),
    )


def _spaced_marks(sentences: Iterable[str]) -> frozenset[str]:
    lead: Counter[str] = Counter()
    for sentence in sentences:
        for chunk in sentence.split():
            tokens = tokenise(chunk)
            for mark in filter(is_mark, tokens):
                lead[mark] += 1 if len(tokens) == 1 else -1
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
    sides = ["source"] * writing.source_dotless_i + ["target"] * writing.target_dotless_i
    if sides:
        lines += ["# Here I is the capital of ı, and İ of i.", f"dotless-i {' '.join(sides)}"]
    return lines


def parse_writing(lines: Iterable[Line]) -> Writing:
    frames: dict[tuple[str, ...], Frame] = {}
    spaced: set[str] = set()
    dotless: set[str] = set()
    always_capital = False
    for line in lines:
        example = f"{_BODY} ? {ARROW} ¿ {_BODY} ?"
        if line.accept(_BODY):
            ending = line.words()
            line.expect(ARROW, example)
            opening = line.words(reserved=[_BODY])
            line.expect(_BODY, example)
            if ending in frames:
                raise line.error("this ending is listed twice", "Keep one of the two lines.")
            frames[ending] = Frame(opening, line.words())
        elif line.accept("spaced"):
            spaced.update(line.words())
        elif line.accept("capital"):
            always_capital = _choice(line, "always", "as-source") == "always"
        elif line.accept("dotless-i"):
            while not line.done:
                dotless.add(_choice(line, "source", "target"))
        else:
            _choice(line, _BODY, "spaced", "capital", "dotless-i")
        line.finish(example)
    return Writing(frames, frozenset(spaced), always_capital, "source" in dotless, "target" in dotless)


def _choice(line: Line, *choices: str) -> str:
    found = "" if line.done else line.tokens[line.position].text
    if not (found in choices and line.accept(found)):
        raise line.error(f"'{found}' means nothing here", suggest(found, choices))
    return found
