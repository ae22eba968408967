"""A rules file is made of these words, signs and sections, whatever its model."""

import functools
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.errors import InputError, suggest
from metla_jax.text.normalising import normalise
from metla_jax.text.tokens import is_one_word, tokenise

FORMAT_NAME = "metla-rules"
FORMAT_VERSION = 5
COMMON_SECTIONS = "guesses", "new words", "patterns", "writing"  # Of every model.
UNNAMED = " "  # Begins a name that is only for now. No word does.
ARROW = "->"
NOTHING = "ε"
UNKNOWN_CONFIDENCE = 0.1  # In a word that is copied, as the rules do not know it.

_BARE = r'(?!#)(?:(?!->)[^\s{}\[\]"→])+'
_TOKEN = re.compile(
    r"(?P<curly>[“„](?:[^\s“”\\}]|\\.|\}(?=[”“]))(?:[^“”\\#]|\\.|(?<! )#){0,200}+(?<! )[”“](?![^\s\]}]))|"
    rf'(?P<quoted>"(?:[^"\\]|\\.)*")|(?P<sign>->|[→{{}}\[\]])|(?P<bare>{_BARE})|(?P<rest>[#"].*)'
)
_IS_BARE = re.compile(_BARE)
_FIXED = re.compile(r"#\s*fixed\s*($|[:#])", re.I)
_CONFIDENCE = re.compile(r"~[\d.]+")


class Token(NamedTuple):
    """A token is one word, sign or confidence in a line."""

    text: str
    kind: str  # "sign", "confidence", "bare" or "quoted". Only a quoted token is certain to be a word.


def quote(word: str, reserved: Iterable[str] = ()) -> str:
    """Spells a word as it stands in a rules file: bare where that cannot be misread, and else in quotes."""
    is_sign = word == NOTHING or word in reserved or _CONFIDENCE.fullmatch(word)
    if _IS_BARE.fullmatch(word) and not is_sign and len(tokenise(word)) == 1:
        return word
    return '"' + re.sub(r'(["\\])', r"\\\1", word) + '"'


def phrase(words: Iterable[str], reserved: Iterable[str] = ()) -> str:
    """Spells words as they stand in a rules file, or ε for none."""
    return " ".join(quote(word, reserved) for word in words) or NOTHING


def format_confidence(text: str, confidence: float) -> str:
    """Adds the confidence to a line's text, unless it is 1."""
    return text if confidence == 1 else f"{text:32} ~{confidence:g}"


def word_lists(words: Iterable[str]) -> list[str]:
    """Wraps words, already spelt for the file, into lines of `{words}`."""
    wrapped = textwrap.wrap(" ".join(words), 100, break_long_words=False, break_on_hyphens=False)
    return [f"{{{line}}}" for line in wrapped]


def aligned(rows: Iterable[tuple[str, str]]) -> list[str]:
    """Writes lines of `left -> right`, with the arrows in a column unless the left side is very long."""
    rows = list(rows)
    width = max((len(left) for left, _ in rows if len(left) <= 24), default=0)
    return [f"{left:{width}} {ARROW} {right}" for left, right in rows]


@dataclass
class Line:
    """Holds the tokens of one line, and reads them from left to right. An `example` goes into errors."""

    file: str
    number: int
    tokens: tuple[Token, ...]
    position: int = 0
    text: str = ""  # As it was written.
    remarks: tuple[str, ...] = ()  # The lines of comment between it and the line before.
    is_fixed: bool = False  # By its own comment, or that of its heading.
    # A model's reader says what the line states, so that it can be found again in another file.
    meaning: tuple[Any, ...] = ()
    members: tuple[str, ...] = ()  # Of a line that is a list of words.

    @property
    def comment(self) -> str:
        return _comment(self.text)

    @property
    def says_fixed(self) -> bool:
        return _FIXED.match(self.comment) is not None

    def error(self, cause: str, remedy: str = "") -> InputError:
        error = InputError(cause, remedy, file=self.file, line=self.number)
        error.column = self._column(cause)
        return error

    def _column(self, cause: str) -> int:
        """Finds the column of the token that the cause names, or else of the one that is being read."""
        starts = [found.start() + 1 for found in _TOKEN.finditer(self.text) if normalise(found[0])]
        named = [
            at
            for at, token in enumerate(self.tokens)
            if f"'{token.text.lstrip('@')}'" in cause.replace("'@", "'")
        ]
        if not self.tokens:  # It could not be scanned.
            return starts[-1] if starts else 1
        if cause.startswith("expected"):
            return starts[self.position] if self.position < len(starts) else len(self.text.rstrip()) + 1
        at = (
            min(named, default=0)
            if self.done
            else max((at for at in named if at <= self.position), default=0)
        )
        return starts[at] if at < len(starts) else 1

    def unexpected(self, wanted: str, example: str) -> InputError:
        found = "the end of the line" if self.done else f"'{self.tokens[self.position].text}'"
        return self.error(f"expected {wanted}, but found {found}", f"For example: {example}")

    @property
    def done(self) -> bool:
        return self.position == len(self.tokens)

    def at(self, *keywords: str) -> bool:
        """Tells whether one of these keywords or signs comes next."""
        if self.done:
            return False
        token = self.tokens[self.position]
        return token.kind != "quoted" and token.text in keywords

    def accept(self, keyword: str) -> bool:
        """Passes over the keyword or sign, if it comes next."""
        found = self.at(keyword)
        self.position += found
        return found

    def expect(self, keyword: str, example: str) -> None:
        if not self.accept(keyword):
            raise self.unexpected(f"'{keyword}'", example)

    def finish(self, example: str) -> None:
        """Raises an error unless every token has been read."""
        if not self.done:
            raise self.unexpected("the end of the line", example)

    def at_word(self, reserved: Iterable[str] = ()) -> bool:
        return (
            not self.done and self.tokens[self.position].kind in ("bare", "quoted") and not self.at(*reserved)
        )

    def word(self, wanted: str, example: str, reserved: Iterable[str] = ()) -> str:
        """Reads one word. `wanted` describes it in the error, if none comes next."""
        if not self.at_word(reserved):
            raise self.unexpected(wanted, example)
        self.position += 1
        return self.tokens[self.position - 1].text

    def words(self, reserved: Iterable[str] = ()) -> tuple[str, ...]:
        """Reads the words up to the next sign or reserved word."""
        start = self.position
        while self.at_word(reserved):
            if self.at(NOTHING):
                raise self.error(
                    f"{NOTHING} stands among words", f'Remove it, or write the letter as "{NOTHING}".'
                )
            self.position += 1
        return tuple(token.text for token in self.tokens[start : self.position])

    def phrase(self, example: str, reserved: Iterable[str] = ()) -> tuple[str, ...]:
        """Reads one or more words, or ε for none."""
        if self.accept(NOTHING):
            return ()
        if not self.at_word(reserved):
            raise self.unexpected(f"a word, or {NOTHING} for nothing", example)
        return self.words(reserved)

    def source_word(self, word: str, fold: Callable[[str], str]) -> str:
        """Returns the form under which a word from this line is looked up. It refuses what cannot match."""
        # How a mark splits can depend on its sentence, so a word in quotes is taken on trust.
        if not is_one_word(word) and (" " in word or Token(word, "quoted") not in self.tokens):
            cause = f"'{word}' could never match, as sentences are split into {' + '.join(tokenise(word))}"
            raise self.error(cause, "Write one word, without punctuation.")
        return fold(word)

    def choice(self, *choices: str) -> str:
        """Reads the next token, which must be one of these."""
        found = "" if self.done else self.tokens[self.position].text
        if not (found in choices and self.accept(found)):
            raise self.error(f"'{found}' means nothing here", suggest(found, choices))
        return found

    def confidence(self) -> float:
        """Reads the confidence that comes next, or returns 1 if none does."""
        if self.done or self.tokens[self.position].kind != "confidence":
            return 1.0
        text = self.tokens[self.position].text[1:]
        if not re.fullmatch(r"0?\.\d+|0|1(\.0*)?", text):
            raise self.unexpected("a confidence from ~0 to ~1", "~0.8")
        self.position += 1
        return float(text)

    def integer(self, low: int, high: int, example: str) -> int:
        text = "" if self.done else self.tokens[self.position].text
        if not (re.fullmatch(r"-?\d{1,9}", text) and low <= int(text) <= high):
            raise self.unexpected(f"a number from {low} to {high}", example)
        self.position += 1
        return int(text)


@dataclass
class Section:
    """A section is a heading and the lines under it."""

    heading: Line
    title: tuple[str, ...]
    lines: list[Line] = field(default_factory=list)

    @property
    def last_line(self) -> Line:
        return self.lines[-1] if self.lines else self.heading


def read_sections(text: str, file: str) -> list[Section]:
    """Cuts a text into sections, and checks its format version. The first section has no title."""
    lines = _scan(text, file)
    sections = [Section(_read_version(next(lines, Line(file, 1, ()))), ())]
    titled: dict[tuple[str, ...], Section] = {}
    for line in lines:
        if not line.accept("["):
            line.is_fixed |= sections[-1].heading.is_fixed
            sections[-1].lines.append(line)
            continue
        title = (line.word("a title", "[writing]"), *line.words())
        line.expect("]", "[writing]")
        line.finish("[writing]")
        if earlier := titled.get(title):
            cause = f"[{' '.join(title)}] already began on line {earlier.heading.number}"
            raise line.error(cause, "Move these lines there.")
        line.meaning = "heading", title
        sections.append(titled.setdefault(title, Section(line, title)))
    return sections


def _read_version(line: Line) -> Line:
    first_line = f"{FORMAT_NAME} {FORMAT_VERSION}"
    if not line.accept(FORMAT_NAME):
        raise line.error("this is not a rules file", f"A rules file begins with '{first_line}'.")
    version = line.integer(1, 9999, first_line)
    if version > FORMAT_VERSION:
        cause = f"these rules are in format {version}, and this release reads up to format {FORMAT_VERSION}"
        raise line.error(cause, "Upgrade metla-jax.")
    line.finish(first_line)
    line.meaning = "heading", ()
    return line


def _scan(text: str, file: str) -> Iterator[Line]:
    """Yields the lines that state something, each with the comments above it."""
    remarks: list[str] = []
    for number, written in enumerate(bounded_lines(text, file), start=1):
        try:
            tokens = _tokens(written)
        except _ScanError as error:
            raise Line(file, number, (), text=written).error(*error.args) from None
        if tokens:
            line = Line(file, number, tokens, text=written, remarks=tuple(remarks))
            line.is_fixed = line.says_fixed
            yield line
            remarks.clear()
        elif "#" in written:
            remarks.append(written)


def _comment(text: str) -> str:
    found = _TOKEN.finditer(normalise(text)) if "#" in text else ()
    return next((match.group() for match in found if match.lastgroup == "rest"), "")


class _ScanError(Exception):
    """A line cannot be cut into tokens. The arguments are a cause and a remedy."""


@functools.lru_cache(1 << 14)  # The grammars of one run share most of their lines.
def _tokens(text: str) -> tuple[Token, ...]:
    tokens = []
    for match in _TOKEN.finditer(normalise(text)):
        kind, found = str(match.lastgroup), match.group()
        if kind == "quoted":
            tokens.append(Token(_unquote(found), kind))
        elif kind == "curly":
            word = _unquote(re.sub(r"\\[“”]", r'\\"', found))
            # Around a word that needs none, they may be meant as text.
            tokens.append(
                Token(found, "bare") if quote(word) == word and word.isalpha() else Token(word, "quoted")
            )
        elif _CONFIDENCE.fullmatch(found):
            tokens.append(Token(found, "confidence"))
        elif kind != "rest":
            tokens.append(Token(ARROW if found == "→" else found, kind))
        elif found.startswith('"'):
            raise _ScanError("a quotation mark is not closed", r'Close it. The mark itself is written "\"".')
    return tuple(tokens)


def _unquote(quoted: str) -> str:
    word = normalise(re.sub(r'\\(["\\])', r"\1", quoted[1:-1]))
    if not word:
        raise _ScanError("there is nothing between the quotation marks", f"Write {NOTHING} for nothing.")
    return word
