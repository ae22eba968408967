"""An explanation gives a sentence's parse, its reordering, and the lines that fired."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from metla_jax.rules.document import Document
from metla_jax.rules.engine import Engine
from metla_jax.rules.notation.lines import ARROW, Token
from metla_jax.rules.notation.pieces import shown
from metla_jax.rules.tracing.derivation import Key, Reason, Rival, Step
from metla_jax.rules.tracing.novel import Novel
from metla_jax.rules.tracing.word_confidences import word_confidences
from metla_jax.text.composing import compose
from metla_jax.text.passages import Passage

EXPLANATION_VERSION = 1
TRAINING_SENTENCE = "training sentence"


class Quotation(NamedTuple):
    """An example is quoted by its line's number and its two sentences."""

    line: int
    source: str
    target: str


class Why(NamedTuple):
    """This is a `Reason`, with its example looked up in the rules file."""

    kind: str
    rivals: list[Rival]
    example: Quotation | None
    usage: list[str]
    usage_count: int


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
    is_copied: bool  # Whether it is unknown, or known but without a translation.
    is_guessed: bool
    reason: Why | None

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
    words: Sequence[tuple[str, float]] = ()  # Of the translation, each with its confidence.
    example: Quotation | None = None  # The training pair that it comes from as a whole.
    borne_out: Sequence[int] = ()  # The lines that this pair is evidence for.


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
            reason = Reason(TRAINING_SENTENCE, [], recalled.key, [], 0)
            unparsed = Step(TRAINING_SENTENCE, [recalled.key], reason=reason)
            root = self.engine.traced(recalled.tokens) if recalled.tokens else unparsed
            return [self._explained(root, line, recalled.translation, [])]
        wordless = Explanation(line.strip(), line.strip(), 1.0, [], [], [], [], [], [], line)
        return list(map(self._passage, self.engine.passages(line))) or [wordless]

    def quoted(self, number: int) -> str:
        """Returns a line as it is written, after its heading where it would say little without."""
        if self.lines[number].meaning[:1] == ("example",):
            _, source, target = self._quotation(number)
            return f'"{source}" {ARROW} "{target}"'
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
        tree = [self._node(step, depth, places.get(step)) for step, depth in steps]
        return Explanation(
            source.strip(),
            written.strip(),
            root.trust,
            [shown(str(step.token)) for step in places],
            tree,
            list(
                dict.fromkeys(
                    places[word] for step in moving for word in ([step] if step.token else step.words)
                )
            ),
            [shown(piece) for _, piece in said],
            [
                (places[word], at)
                for at, (step, piece) in enumerate(said)
                for word in step.words_of.get(piece, step.words)
            ],
            self._numbered([*fired, *framing]),
            written,
            word_confidences(root),
            why.example if (why := tree[0].reason) and why.kind == TRAINING_SENTENCE else None,
            self._numbered(key for step, _ in steps for key in step.borne_out),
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
            self.engine.is_copied(step),
            step.is_guessed,
            self._why(step.reason) if step.reason else None,
        )

    def _why(self, reason: Reason) -> Why:
        kind, rivals, example, usage, count = reason
        return Why(kind, rivals, self._quotation(self._numbers[example]) if example else None, usage, count)

    def _quotation(self, number: int) -> Quotation:
        """Quotes an example as it was written or, if it has placeholders and so only pieces, by those."""
        tokens = self.lines[number].tokens
        if tokens[0].kind != "sign":
            return Quotation(number, tokens[0].text, tokens[2].text)
        first, second, *_ = (at for at, token in enumerate(tokens) if token == Token("}", "sign"))
        sides = tokens[1:first], tokens[first + 2 : second]
        return Quotation(number, *(" ".join(token.text for token in side) for side in sides))

    def _numbered(self, keys: Iterable[Key]) -> list[int]:
        return sorted(set(filter(None, map(self._number, keys))))

    def _number(self, key: Key) -> int | None:
        """Finds a line. Where two lines for one source were read as one, it is the one that leads."""
        if key in self._numbers or key[:1] != ("entry",):
            return self._numbers.get(key)
        return self._merged.get((*key[:2], key[2][:1])) if isinstance(key[1], tuple) else None

    @cached_property
    def _merged(self) -> dict[Key, int]:
        """Finds each line that lists translations, by its source and its first one. The shortest wins."""
        lines = sorted(self.lines.values(), key=lambda line: -len(line.tokens))
        return {
            (*line.meaning[:2], line.meaning[2][:1]): line.number
            for line in lines
            if line.meaning[:1] == ("entry",) and isinstance(line.meaning[1], tuple)
        }


def as_json(explanation: Explanation, explainer: Explainer) -> dict[str, Any]:
    """Returns the explanation as JSON data, with the text of each line that fired."""
    data = explanation._asdict() | {
        "tree": [node._asdict() | {"reason": _reason_json(node.reason)} for node in explanation.tree],
        "links": list(map(list, explanation.links)),
        "words": [{"word": word, "confidence": chance} for word, chance in explanation.words],
        "example": explanation.example and explanation.example._asdict(),
        "rules": [{"line": n, "text": explainer.lines[n].text.strip()} for n in explanation.lines],
    }
    return {key: value for key, value in data.items() if key not in ("lines", "written", "borne_out")}


def _reason_json(why: Why | None) -> dict[str, Any] | None:
    if why is None:
        return None
    rivals = [rival._asdict() for rival in why.rivals]
    return why._asdict() | {"rivals": rivals, "example": why.example and why.example._asdict()}


def _direct_pieces(step: Step) -> list[str]:
    return [item for item in step.spoken if isinstance(item, str)]
