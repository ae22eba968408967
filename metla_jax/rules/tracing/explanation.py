"""An explanation gives a sentence's parse, its reordering, and the lines that fired."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from metla_jax.rules.document import Document
from metla_jax.rules.engine import Engine
from metla_jax.rules.notation.lines import Line
from metla_jax.rules.notation.pieces import shown
from metla_jax.rules.tracing.derivation import Key, Step
from metla_jax.rules.tracing.novel import Novel
from metla_jax.text.composing import compose
from metla_jax.text.passages import Passage

EXPLANATION_VERSION = 1


class Node(NamedTuple):
    """A node is a phrase or a word of the parse."""

    depth: int
    label: str
    token: int | None  # A word's place among the tokens.
    parts: int
    says: list[str]  # Its own pieces.
    order: list[int | str]  # A phrase's translation: its parts by number from 1, and its own pieces.
    lines: list[int]
    confidence: float
    is_unknown: bool  # A word that the rules lack, and that is copied.
    like: str | None  # The word in whose place an unknown or a new word goes.

    @property
    def reorders(self) -> bool:
        """Tells whether its translation is anything but its parts in turn."""
        return self.order != list(range(1, self.parts + 1))


class Explanation(NamedTuple):
    """An explanation says why one sentence is translated as it is."""

    source: str
    translation: str
    confidence: float
    tokens: list[str]
    tree: list[Node]  # Each node comes before its parts, which are one deeper.
    order: list[int]  # The tokens, as they come in the translation.
    pieces: list[str]  # Of the translation.
    links: list[tuple[int, int]]  # A token, and a piece that translates it.
    lines: list[int]
    written: str  # The translation with the spaces around it, as it stands in its line.


class Explainer:
    """Explains translations by the numbered lines of one rules file."""

    def __init__(self, document: Document) -> None:
        self.engine, self.document = Engine(document), document
        self.lines = {line.number: line for section in document.sections for line in section.lines}
        self._numbers: dict[Key, int] = {}
        self._headings: dict[int, str] = {}
        for section in document.sections:
            for line in section.lines:
                if line.members or line.meaning[:1] == ("marks",):
                    self._headings[line.number] = f"[{' '.join(section.title)}] "
                keys = [line.meaning, *(("member", section.title[-1], word) for word in line.members)]
                self._numbers |= dict.fromkeys(keys, line.number)

    def explain(self, line: str) -> list[Explanation]:
        """Explains each sentence of the line, and each part that quotation marks or brackets set apart."""
        if recalled := self.engine.recall(line):
            root = (
                self.engine.traced(recalled.tokens)
                if recalled.tokens
                else Step("training sentence", [recalled.key])
            )
            return [self._explained(root, line, recalled.translation, [])]
        wordless = Explanation(line.strip(), line.strip(), 1.0, [], [], [], [], [], [], line)
        return list(map(self._passage, self.engine.passages(line))) or [wordless]

    def quoted(self, number: int) -> str:
        """Returns a line as it is written, after its heading where it would say little without."""
        return self._headings.get(number, "") + " ".join(self.lines[number].text.split())

    def translation(self, explanations: Sequence[Explanation]) -> str:
        """Joins the translations of a line's sentences."""
        return "".join(explanation.written for explanation in explanations)

    def _passage(self, passage: Passage) -> Explanation:
        root = self.engine.derive(sentence := passage.sentence())
        written = compose(self.engine.said(root, sentence), passage, self.document.writing)
        return self._explained(root, passage.text, written, self.engine.framing(sentence))

    def _explained(self, root: Step, source: str, written: str, framing: Sequence[Key]) -> Explanation:
        steps, speech = list(root.walk()), list(root.speech())
        places = {step: at for at, step in enumerate(step for step, _ in steps if step.token is not None)}
        said = [(step, piece) for step, piece in speech if piece is not None]
        # A pattern's words come where it first says something, or, if it says nothing, where it begins.
        moving = (step for step, piece in speech if piece or step.token or not _direct_pieces(step))
        fired = (key for step, _ in (*steps, *speech) for key in step.rules)
        return Explanation(
            source.strip(),
            written.strip(),
            root.trust,
            [shown(str(step.token)) for step in places],
            [self._node(step, depth, places.get(step)) for step, depth in steps],
            list(
                dict.fromkeys(
                    places[word] for step in moving for word in ([step] if step.token else step.words)
                )
            ),
            [shown(piece) for _, piece in said],
            [(places[word], at) for at, (step, _) in enumerate(said) for word in step.words],
            self._numbered([*fired, *framing]),
            written,
        )

    def _node(self, step: Step, depth: int, place: int | None) -> Node:
        numbers = {part: number for number, part in enumerate(step.parts, start=1)}
        order = [
            shown(item) if isinstance(item, str) else numbers.get(item) or f"({item.label})"
            for item in step.spoken
        ]
        novel = step.token if isinstance(step.token, Novel) else None
        return Node(
            depth,
            step.label,
            place,
            len(step.parts),
            list(map(shown, _direct_pieces(step))),
            order * bool(step.parts),
            self._numbered(step.rules),
            step.confidence,
            bool(novel and novel.is_copied),
            shown(novel.like) if novel and novel.like else None,
        )

    def _numbered(self, keys: Iterable[Key]) -> list[int]:
        return sorted({self._numbers[key] for key in keys if key in self._numbers})


def as_json(explanation: Explanation, lines: dict[int, Line]) -> dict[str, Any]:
    """Returns the explanation as JSON data, with the text of each line that fired."""
    rules = [{"line": number, "text": lines[number].text.strip()} for number in explanation.lines]
    data = explanation._asdict() | {
        "tree": [node._asdict() for node in explanation.tree],
        "links": list(map(list, explanation.links)),
        "rules": rules,
    }
    return {key: value for key, value in data.items() if key not in ("lines", "written")}


def _direct_pieces(step: Step) -> list[str]:
    return [item for item in step.spoken if isinstance(item, str)]
