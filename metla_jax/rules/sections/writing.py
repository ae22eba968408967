"""The section `[writing]` is read and written here."""

from collections.abc import Iterable

from metla_jax.rules.notation.lines import ARROW, Line, aligned, phrase
from metla_jax.text.tokens import split_sentence, tokenise
from metla_jax.text.writing import Frame, Writing

_BODY = "sentence"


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
