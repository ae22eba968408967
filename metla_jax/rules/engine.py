"""A rules file runs on one sentence at a time: the patterns first, and the model on what they leave."""

import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from metla_jax.rules.document import Document
from metla_jax.rules.interpreter import Recalled, Remembering
from metla_jax.rules.notation.pieces import EDGES
from metla_jax.rules.patterns.chart import Chart
from metla_jax.rules.patterns.edge import Edge, Slot
from metla_jax.rules.patterns.index import index_of
from metla_jax.rules.patterns.pattern import Kind
from metla_jax.rules.patterns.readout import Readout
from metla_jax.rules.tracing.derivation import CORRECTION, Key, Step, Taken
from metla_jax.rules.tracing.novel import Novel
from metla_jax.rules.tracing.word_confidences import word_confidences
from metla_jax.text.composing import compose, needs_links
from metla_jax.text.items import Reader, is_enclosing
from metla_jax.text.normalising import normalise
from metla_jax.text.passages import Passage, read_passages
from metla_jax.text.pieces import GLUE, holds, is_unspaced, join_pieces, letters, units
from metla_jax.text.placeholders import STAND_IN
from metla_jax.text.said import COPIED, GUESSED, Said
from metla_jax.text.tokens import Sentence, fold, is_mark, loosely, tokenise

log = logging.getLogger("metla_jax")

# Parsing costs more than the number of words, so a sentence beyond all reason is cut.
_LONGEST_STRETCH = 1000
_DEEPEST_SLOT = 40
_USERS_SECTIONS = "pattern", "new word"


class Draft(NamedTuple):
    """A draft is a line's translation, with what a reviser should know about it."""

    text: str
    confidence: float
    copied: Sequence[str] = ()  # The source words that have no translation. An unknown one is a `Novel`.
    word_confidences: Sequence[tuple[str, float]] = ()


def is_worded(token: str) -> bool:
    """Tells whether a token is a word, and no mark, placeholder or edge of the sentence."""
    return not (token in EDGES or is_mark(letters(token)) or STAND_IN.search(token))


def without_examples(document: Document) -> Document:
    """Returns rules that take no fragment and no sentence from the pairs. Most rules never do."""
    if not isinstance(document.grammar, Remembering):
        return document
    grammar = document.grammar.without_examples()
    return document._replace(grammar=grammar, guesses=replace(document.guesses, grammar=grammar))


class Engine:
    """Takes a sentence through the steps of translation, by the rules of one document."""

    def __init__(self, document: Document) -> None:
        self.document, self.index = document, index_of(document.patterns)
        self._remembering = document.grammar if isinstance(document.grammar, Remembering) else None

    def passages(self, line: str) -> list[Passage]:
        """Cuts a line into the runs of words that are translated one by one."""
        return read_passages(line, self._reader)

    def translate(self, line: str) -> tuple[str, float]:
        """Returns a line's translation, and the confidence in it."""
        draft = self.draft(line)
        return draft.text, draft.confidence

    def draft(self, line: str, *, mark: bool = False, by_word: bool = False) -> Draft:
        """Translates a line. `mark` signs the copied and guessed words, and `by_word` rates each word."""
        if recalled := self.recall(line):
            return Draft(recalled.translation, 1.0)
        drafts = [self._draft(passage, mark, by_word) for passage in self.passages(line)]
        return Draft(
            "".join(draft.text for draft in drafts) if drafts else line,
            math.prod((draft.confidence for draft in drafts), start=1.0),
            [word for draft in drafts for word in draft.copied],
            [word for draft in drafts for word in draft.word_confidences],
        )

    def recall(self, line: str) -> Recalled | None:
        """Finds a line among the grammar's training pairs, unless a pattern or a new word says otherwise."""
        document = self.document
        if not (
            self._remembering and (recalled := self._remembering.recall(" ".join(normalise(line).split())))
        ):
            return None
        # Without its pieces, a pair cannot be held against the user's lines, so any that fits it wins.
        stretches = (
            s for p in (() if recalled.tokens else self.passages(line)) for s in self.stretches(p.sentence())
        )
        if any(map(self._remembering.is_corrected, stretches)):
            return None
        roots = (
            self.derive(p.sentence())
            for p in (self.passages(line) if document.patterns or document.new_words else ())
        )
        steps = (step for root in roots for step, _ in root.walk())
        users = (step for step in steps if any(key[0] in _USERS_SECTIONS for key in step.rules))
        words = tuple(map(fold, tokenise(recalled.translation)))
        if not all(holds(words, tuple(map(fold, join_pieces(step.pieces)))) for step in users):
            return None
        return recalled._replace(
            translation=line[: -len(line.lstrip())] + recalled.translation + line[len(line.rstrip()) :]
        )

    def said(self, root: Step, sentence: Sentence, mark: bool = False) -> list[Said]:
        """Returns a derivation's pieces, each with the words of the sentence that it translates."""
        steps = [step for step, _ in root.walk() if step.token is not None]
        places = dict(
            zip(steps, self._places([str(step.token) for step in steps], sentence.words), strict=True)
        )
        signs = self._signs(places, sentence) if mark else {}
        return [
            Said(
                piece,
                tuple(
                    dict.fromkeys(at for word in step.words_of.get(piece, step.words) for at in places[word])
                ),
                self._is_users(step),
                id(step),
                next((signs[word] for word in step.words if word in signs), "")
                if signs and is_worded(piece)
                else "",
            )
            for step, piece in root.speech()
            if piece is not None
        ]

    def is_copied(self, step: Step) -> bool:
        """Tells whether a step says its source word for want of a translation."""
        return step.is_copied or (
            step.token is not None and step.spoken == [step.token] and self._lacks_translation(step.token)
        )

    def _draft(self, passage: Passage, mark: bool, by_word: bool) -> Draft:
        """Builds no tree for plain prose that none of the user's lines can touch.

        A grammar with examples needs the tree, since what it copies depends on the sentence.
        """
        document, sentence = self.document, passage.sentence()
        is_edited = document.fixed_meanings or document.patterns or document.new_words
        if not (mark or by_word or is_edited or self._remembering or needs_links(passage)):
            stretches = list(self.stretches(sentence))
            results = list(map(document.grammar.render, stretches))
            pieces = [piece for stretch, _ in results for piece in stretch]
            if not any(map(is_enclosing, pieces)):
                lacking = (
                    token for tokens in stretches for token in tokens if self._lacks_translation(token)
                )
                return Draft(
                    compose(list(map(Said, pieces)), passage, document.writing),
                    math.prod(trust for _, trust in results),
                    [token for token in lacking if token in pieces and is_worded(token)],
                )
        root = self.derive(sentence)
        return Draft(
            compose(self.said(root, sentence, mark), passage, document.writing),
            root.trust,
            [s.token for s, _ in root.walk() if s.token and self.is_copied(s) and is_worded(s.token)],
            word_confidences(root) if by_word else (),
        )

    def _lacks_translation(self, token: str) -> bool:
        return token.is_copied if isinstance(token, Novel) else token not in self.document.grammar.translated

    def _signs(self, places: Mapping[Step, Sequence[int]], sentence: Sentence) -> dict[Step, str]:
        """Gives a sign to each word that is copied or guessed. A new word that is cut up is guessed too."""
        words = sentence.words
        cut_up = {
            at
            for step, word_places in places.items()
            for at in word_places
            if GLUE in str(step.token)
            and words[at].isalpha()
            and not (self._knows(words[at]) or is_unspaced(words[at]))
        }
        return {
            step: COPIED if self.is_copied(step) else GUESSED
            for step, word_places in places.items()
            if self.is_copied(step) or step.is_guessed or cut_up.intersection(word_places)
            if is_worded(str(step.token)) and any(map(str.isalpha, str(step.token)))
        }

    def _is_users(self, step: Step) -> bool:
        fixed = self.document.fixed_meanings
        return any(
            key[0] in _USERS_SECTIONS or key == CORRECTION or (key[0] == "entry" and key in fixed)
            for key in step.rules
        )

    def _places(self, tokens: Sequence[str], words: Sequence[str]) -> list[tuple[int, ...]]:
        """Finds the word that each token is, or is a piece of. An edge of the sentence has none."""
        places: list[tuple[int, ...]] = []
        for number, word in enumerate(words):
            parts, left = self.document.grammar.splits.get(self.key(word), ()), len(loosely(self.key(word)))
            if parts and tuple(tokens[len(places) : len(places) + len(parts)]) == parts:
                places += [(number,)] * len(parts)
                continue
            while left > 0 and len(places) < len(tokens) and tokens[len(places)] not in EDGES:
                left -= len(loosely(self.key(letters(tokens[len(places)]))))
                places.append((number,))
        return places + [()] * (len(tokens) - len(places))

    def tokens(self, sentence: Sentence) -> list[str]:
        """Returns the tokens, with a `Novel` for each word that neither the model nor a pattern knows."""
        if self.document.patterns:
            return [step.token for step, _ in self.derive(sentence).walk() if step.token]
        return [token for tokens in self.stretches(sentence) for token in tokens]

    def derive(self, sentence: Sentence) -> Step:
        """Translates the sentence, and returns the tree of the steps taken."""
        if self.document.patterns:
            parts = (part for at, word in enumerate(sentence.words) for part in self._parts(word, at == 0))
            words = [(unit, number) for number, part in enumerate(parts) for unit in units(part)]
            starts = range(0, len(words), _LONGEST_STRETCH)
            ends = [None] * (len(starts) - 1) + [sentence]
            steps = [
                _Layers(self, words[at : at + _LONGEST_STRETCH]).step(end)
                for at, end in zip(starts, ends, strict=True)
            ]
        else:
            steps = list(map(self.traced, self.stretches(sentence)))
        return steps[0] if len(steps) == 1 else Step("stretches", parts=steps, spoken=[*steps])

    def framing(self, sentence: Sentence) -> list[Key]:
        """Lists the lines that act before and after the parse."""
        splits = self.document.grammar.splits
        keys: list[Key] = [
            ("split", key, splits[key]) for key in map(self.key, sentence.words) if key in splits
        ]
        return keys + [("writing", sentence.ending)] * bool(sentence.ending)

    def traced(self, tokens: Sequence[str]) -> Step:
        """Returns the model's derivation of these tokens."""
        step = self.document.model.derive(self.document.grammar, tokens)
        assert step
        return step

    def placed(self, tokens: Sequence[str]) -> list[str]:
        """Returns the tokens, with a `Novel` for each that the model's grammar lacks."""
        return self.document.guesses.placing(tokens, self.document.new_words, self.key)

    def key(self, word: str) -> str:
        """Returns the form to look up: the folded word, or else the only known one that is loosely equal."""
        key = self.document.fold(word)
        return key if key in self._known else self._loose.get(loosely(key)) or key

    def _parts(self, word: str, is_first: bool) -> Sequence[str]:
        """Parts a word at apostrophes or hyphens if the model does, so a pattern for 'car' fits "car's"."""
        if word.isalnum() or self.key(word) in self._pattern_words:
            return [word]
        pieces = self.document.grammar.pieces(word, self.key, is_first, self.document.new_words)
        affixes = [piece for piece in pieces if GLUE in piece]
        is_parted = affixes and all("'" in affix or "-" in affix for affix in affixes)
        return pieces if is_parted and not self._pattern_words.isdisjoint(pieces) else [word]

    def stretches(self, sentence: Sentence) -> Iterator[list[str]]:
        """Yields the tokens that the model is given: all at once, unless the sentence is very long."""
        tokens = self.document.grammar.tokens(sentence, self.key, self.document.new_words)
        for start in range(0, len(tokens), _LONGEST_STRETCH):
            yield self.placed(tokens[start : start + _LONGEST_STRETCH])

    def _is_word(self, placeholder: str) -> bool:
        """Tells whether the rules translate a placeholder as text.

        Rules that were learned without stand-ins may have lines for it, or for each of its parts.
        """
        parts = [placeholder] if self._has_stand_ins else tokenise(placeholder)
        return not STAND_IN.match(placeholder) and all(self.document.fold(p) in self._known for p in parts)

    @cached_property
    def _reader(self) -> Reader:
        return Reader(self.document.writing.letters, self._knows, self._is_word, self._pattern_words)

    def _knows(self, word: str) -> bool:
        return self.key(word) in self._known

    @cached_property
    def _pattern_words(self) -> frozenset[str]:
        items = (item for pattern in self.document.patterns for item in pattern.items)
        return frozenset(item.name for item in items if item.kind is Kind.WORD)

    @cached_property
    def _known(self) -> frozenset[str]:
        grammar, words = self.document.grammar, self._pattern_words
        return grammar.vocabulary.union(self.document.new_words, grammar.splits, words)

    @cached_property
    def _loose(self) -> dict[str, str]:
        found: dict[str, str] = {}
        for word in self._known:
            found[loosely(word)] = "" if loosely(word) in found else word
        return found

    @cached_property
    def _has_stand_ins(self) -> bool:
        return "<1>" in self._known


class _Layers:
    """Runs the patterns over the model, and the model in their slots. Each unit has its word's number."""

    def __init__(self, engine: Engine, units: Sequence[tuple[str, int]]) -> None:
        self._engine, self._units, self._depth = engine, units, 0
        self._keys = [engine.key(unit) for unit, _ in units]
        self._chart = Chart(engine.index, self._keys)
        self._readout = Readout(self._keys, self._in_slot)

    def step(self, ending: Sentence | None) -> Step:
        step = self._span(0, len(self._units), ending)
        begins = " ".join(self._keys[:6])
        if self._chart.is_cut_short:
            log.warning(f"'{begins}…': the patterns are too ambiguous or too deep, so only parts use them.")
        if self._readout.is_cut_short:
            log.warning(
                f"'{begins}…': the patterns repeat its parts without end, so the translation is cut off."
            )
        return step

    def _in_slot(self, slot: Slot) -> Step:
        self._depth += 1
        step = self._span(slot.start, slot.end, None)
        self._depth -= 1
        return Step("slot", parts=[step], spoken=[step])

    def _span(self, start: int, end: int, ending: Sentence | None) -> Step:
        if (edges := self._chart.cover(start, end)) and self._depth >= _DEEPEST_SLOT:
            edges, self._chart.is_cut_short = [], True
        if edges and edges[0].end - edges[0].start == end - start:
            return self._readout.step(edges[0])
        engine, tokens = self._engine, []
        places: list[tuple[int, int, Edge]] = []
        for edge in edges:
            tokens += self._pieces(start, edge.start)
            covered = [edge.pattern.like] if edge.pattern.like else self._pieces(edge.start, edge.end)
            places.append((len(tokens), len(tokens) + len(covered), edge))
            tokens, start = tokens + covered, edge.end
        tokens += self._pieces(start, end)
        tokens += engine.document.grammar.tokens(ending._replace(words=()), engine.key) if ending else ()
        placed = engine.placed(tokens)
        for first, last, edge in places:
            step = self._readout.step(edge)
            placed[first:last] = (
                Taken.of(placed[at], step if at == first else None) for at in range(first, last)
            )
        return engine.traced(placed)

    def _pieces(self, start: int, end: int) -> list[str]:
        document, pieces = self._engine.document, list[str]()
        for number, word_units in groupby(self._units[start:end], key=lambda unit: unit[1]):
            word = "".join(unit for unit, _ in word_units)
            pieces += document.grammar.pieces(word, self._engine.key, number == 0, document.new_words)
        return pieces
