"""The section `[writing]` is read and written here."""

from collections.abc import Iterable

from metla_jax.rules.notation.lines import ARROW, Line, aligned, phrase
from metla_jax.rules.notation.pieces import read_piece, spelt_piece
from metla_jax.text.clitics import Clitic
from metla_jax.text.pieces import GLUE
from metla_jax.text.tokens import fold, split_sentence, tokenise
from metla_jax.text.writing import Frame, Marks, Writing

_BODY = "sentence"
_KEYWORDS = "after", "before", "else"
_CLITIC_EXAMPLE, _MARKS_EXAMPLE = "clitic +'t  after don can  else not", "marks “ ” -> « »"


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
    if writing.separator != " ":
        lines += ["# This stands between the target's words.", f"between {phrase([writing.separator])}"]
    if writing.marks:
        lines += ["# The target has its own comma or quotation marks."]
        lines += aligned(
            (f"marks {phrase(source)}", phrase(target)) for source, target in writing.marks.items()
        )
    if writing.clitics:
        lines += [
            "# These join only after such words, or before such letters. Elsewhere another word is said."
        ]
        lines += (_format_clitic(*entry) for entry in writing.clitics.items())
    return lines


def needs_format_5(writing: Writing) -> bool:
    """Tells whether the section has a line that earlier formats lack."""
    return writing.separator != " " or bool(writing.marks or writing.clitics)


def _format_clitic(piece: str, clitic: Clitic) -> str:
    hosts = f"  {_side_of(piece)} {phrase(clitic.hosts, _KEYWORDS)}" * bool(clitic.hosts)
    otherwise = phrase(filter(None, [clitic.otherwise]), _KEYWORDS)
    return f"clitic {phrase([spelt_piece(piece)])}{hosts}  else {otherwise}"


def _side_of(piece: str) -> str:
    return "before" if piece.endswith(GLUE) else "after"


def _read_clitic(line: Line) -> tuple[str, Clitic]:
    piece = fold(read_piece(line.word("a clitic", _CLITIC_EXAMPLE, _KEYWORDS)))
    if piece.startswith(GLUE) == piece.endswith(GLUE):
        raise line.error("a clitic has a + on one side", f"For example: {_CLITIC_EXAMPLE}")
    hosts = tuple(map(fold, line.words(_KEYWORDS))) if line.accept(_side_of(piece)) else ()
    line.expect("else", _CLITIC_EXAMPLE)
    return piece, Clitic(hosts, " ".join(line.phrase(_CLITIC_EXAMPLE)))


def _read_marks(line: Line) -> tuple[Marks, Marks]:
    source = line.words()
    line.expect(ARROW, _MARKS_EXAMPLE)
    if len(target := line.words()) != len(source) or len(source) not in (1, 2):
        raise line.error("each side needs one mark, or each a pair", f"For example: {_MARKS_EXAMPLE}")
    return source, target


def parse_writing(lines: Iterable[Line]) -> Writing:
    frames: dict[tuple[str, ...], Frame] = {}
    spaced: set[str] = set()
    dotless: set[str] = set()
    always_capital = unspaced = False
    letters, separator = "", " "
    marks: dict[Marks, Marks] = {}
    clitics: dict[str, Clitic] = {}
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
        elif line.accept("between"):
            separator = line.word("a sign", "between ፡")
        elif line.accept("marks"):
            marks.update([_read_marks(line)])
            line.meaning = "writing", line.tokens
        elif line.accept("clitic"):
            clitics.update([_read_clitic(line)])
            line.meaning = "writing", line.tokens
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
            line.choice(
                _BODY, "spaced", "unspaced", "capital", "dotless-i", "letters", "between", "marks", "clitic"
            )
        line.finish(example)
    return Writing(
        frames,
        frozenset(spaced),
        always_capital,
        unspaced,
        "source" in dotless,
        "target" in dotless,
        letters,
        separator,
        marks,
        clitics,
    )
