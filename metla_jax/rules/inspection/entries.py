"""The lines of a rules file that translate something are listed here, in one shape for every model."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from metla_jax.rules.document import Document
from metla_jax.rules.notation.lines import ARROW, NOTHING, Line, Token
from metla_jax.rules.patterns.text import KEYWORDS

KINDS = "entry", "new word", "pattern"


class Entry(NamedTuple):
    """An entry holds the parts of one line that translates something, as they are written."""

    source: str
    target: str
    context: str
    confidence: float
    section: str
    line: int


def entries(document: Document) -> Iterator[Entry]:
    """Yields the dictionary's lines, the new words and the patterns' targets, in the file's order."""
    for section in document.sections:
        source = ""
        for line in (line for line in section.lines if line.meaning[:1] and line.meaning[0] in KINDS):
            left, target, context, confidence = _fields(line, document.model.context_signs)
            source = left or source  # A pattern's further targets have none of their own.
            yield Entry(source, target, context, confidence, " ".join(section.title), line.number)


def _fields(line: Line, context_signs: tuple[str, ...]) -> tuple[str, str, str, float]:
    kind = line.meaning[0]
    keywords = {"pattern": KEYWORDS, "new word": ("like",)}.get(kind, context_signs)
    tokens = [token for token in line.tokens if token.kind != "confidence"]
    arrow = tokens.index(Token(ARROW, "sign"))
    ends = (
        at
        for at, token in enumerate(tokens)
        if at > arrow and token.kind == "bare" and token.text in keywords
    )
    end = next(ends, len(tokens))
    figures = [float(token.text[1:]) for token in line.tokens if token.kind == "confidence"]
    target = tokens[arrow + 1 : end]
    target = [] if target == [Token(NOTHING, "bare")] else target  # Among alternatives, it must stay.
    return _text(tokens[:arrow]), _text(target), _text(tokens[end:]).removeprefix("/ "), (figures or [1.0])[0]


def _text(tokens: Iterable[Token]) -> str:
    signs = {"[": "\0[\0", "]": "\0]", "{": "{\0", "}": "\0}"}
    text = " ".join(
        signs.get(token.text, token.text) if token.kind == "sign" else token.text for token in tokens
    )
    return text.replace(" \0", "").replace("\0 ", "")
