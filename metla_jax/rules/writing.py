"""Capitals, final punctuation and spacing: what is set aside before translation and restored after it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from metla_jax.corpus.joining import join_tokens
from metla_jax.corpus.pairs import Pair
from metla_jax.corpus.pieces import lacks_spaces
from metla_jax.corpus.placeholders import STAND_IN
from metla_jax.corpus.tokens import (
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
    letters: str = ""  # Signs that are letters in the source.

    @property
    def space(self) -> str:
        """Between two sentences."""
        return "" if self.unspaced else " "

    def compose(self, words: Sequence[str], source: Sentence) -> str:
        """The translation as text, with the capital and the final punctuation that its source calls for."""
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


def learn_writing(pairs: Sequence[Pair], letters: str) -> Writing:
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
    if writing.letters:
        lines += ["# These signs are letters in the source.", f"letters {phrase(writing.letters)}"]
    return lines


def parse_writing(lines: Iterable[Line]) -> Writing:
    frames: dict[tuple[str, ...], Frame] = {}
    spaced: set[str] = set()
    dotless: set[str] = set()
    always_capital = unspaced = False
    letters = ""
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
        elif line.accept("letters"):
            letters += "".join(line.words())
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
            line.choice(_BODY, "spaced", "unspaced", "capital", "dotless-i", "letters")
        line.finish(example)
    return Writing(
        frames, frozenset(spaced), always_capital, unspaced, "source" in dotless, "target" in dotless, letters
    )
