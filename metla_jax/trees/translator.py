"""Tree rules are used through the same methods as any other translator."""

import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

from metla_jax.corpus.files.opening import PathLike
from metla_jax.corpus.files.text_files import read_text
from metla_jax.errors import InputError, check_type
from metla_jax.rules.files import TREES_FILE, trees_file
from metla_jax.rules.translator import Baseline, Translator, checked_lines
from metla_jax.trees.engine import Translation, TreeEngine
from metla_jax.trees.explaining import explanation
from metla_jax.trees.treebanks.reading import holds_trees, treebank_of
from metla_jax.trees.treebanks.sentence import Sentence

_DEEPEST_CALLS = 20_000
_ARGUMENT = "the sentence"


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Makes room to walk trees by recursion. Their depth is limited as they are read."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _DEEPEST_CALLS))
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


class TreeTranslator(Translator):
    """Translates by rules that were learned from treebanks.

    Wherever a sentence is taken, so are trees, as the text of CoNLL-U or of brackets. Each tree then gives
    one line. The model `transfer` takes only trees.
    """

    def _read(self) -> None:
        self._tree_engine  # noqa: B018  # So that a broken line is reported at once.

    @cached_property
    @deep_recursion()
    def _tree_engine(self) -> TreeEngine:
        return TreeEngine(self._rules, self._name)

    def translate_with_confidence(self, sentence: str | Sentence) -> tuple[str, float]:
        if isinstance(sentence, str) and not holds_trees(sentence.splitlines()):
            return super().translate_with_confidence(sentence)
        best = [translations[0] for translations in map(self.ranked_translations, self._given(sentence))]
        return "\n".join(first.text for first in best), math.prod(first.chance for first in best)

    def translate_lines(self, lines: Iterable[str]) -> list[str]:
        inputs = self.read_inputs(checked_lines(lines), "the lines")
        return [self.ranked_translations(given)[0].text for given in inputs]

    @deep_recursion()
    def explain(self, sentence: str | Sentence) -> dict[str, Any]:
        if len(inputs := self._given(sentence)) != 1:
            raise InputError("tree rules explain one sentence or tree at a time", "Give them one by one.")
        source = inputs[0] if isinstance(inputs[0], str) else inputs[0].text
        return explanation(self._tree_engine, source, self.ranked_translations(inputs[0]))

    def unknown_words(self, sentence: str) -> NoReturn:
        raise InputError(
            "tree rules make no guesses about unknown words", "Use explain to see what is copied."
        )

    def with_word(self, word: str, translation: str, like: str | None = None) -> NoReturn:
        raise InputError("tree rules have no section [new words]", "Add the word to the rules file itself.")

    def _full_document(self) -> NoReturn:
        raise InputError("these rules were learned from trees, and cannot be exported", file=self._name)

    def _translate_line(self, line: str) -> tuple[str, float]:
        best = self.ranked_translations(*self.read_inputs([line], _ARGUMENT))[0]
        return best.text, best.chance

    def _marked_line(self, line: str) -> NoReturn:
        raise InputError("tree rules do not mark words", "Use explain to see what is copied.")

    def _word_for_word(self) -> Baseline:
        return Baseline(
            "trees", lambda text: " ".join(map(self._tree_engine.word_for_word, self._given(text)))
        )

    @deep_recursion()
    def ranked_translations(self, given: Sentence | str) -> list[Translation]:
        return self._tree_engine.translations(given)

    def _given(self, sentence: str | Sentence) -> Sequence[Sentence | str]:
        if isinstance(sentence, Sentence):
            return [sentence]
        check_type("sentence", sentence, str, "a string")
        return self.read_inputs(sentence.replace("\r\n", "\n").rstrip("\n").split("\n"), _ARGUMENT)

    @deep_recursion()
    def read_inputs(self, lines: Sequence[str], name: str) -> Sequence[Sentence | str]:
        """Returns the trees that the lines of the file `name` hold, or else the lines as they are."""
        if holds_trees(lines):
            return treebank_of(lines, name).sentences
        if self._tree_engine.needs_trees and any(map(str.strip, lines)):
            remedy = "Give CoNLL-U or trees in brackets. A DOT model parses for itself."
            raise InputError("the transfer model translates trees, and these are none", remedy, file=name)
        return [_tree_or_text(line, name) for line in lines]


def _tree_or_text(line: str, name: str) -> Sentence | str:
    """Reads a line among plain sentences as a tree if it is one, and as prose if it only looks like one."""
    with suppress(InputError):
        if holds_trees([line]) and len(trees := treebank_of([line], name).sentences) == 1:
            return trees[0]
    return line


class TrainedTreeTranslator(TreeTranslator):
    """Tree rules that have just been learned also have, in `summary`, what their `summary.json` holds."""

    def __init__(self, rules: str, summary: dict[str, Any]) -> None:
        super().__init__(rules, TREES_FILE)
        self.summary = summary

    def _read(self) -> None:
        """Leaves the rules unread until they are used, which the command that learns them never does."""


def load_trees(path: PathLike) -> TreeTranslator:
    """Opens a file of tree rules, or the one in a run folder."""
    if not (file := trees_file(path) or (Path(path).is_file() and Path(path))):
        remedy = f"Name a folder that 'metla trees train' has written, or its {TREES_FILE}."
        raise InputError("there are no tree rules here", remedy, file=path)
    return TreeTranslator(read_text(file), str(file))
