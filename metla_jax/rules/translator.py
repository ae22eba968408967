"""A `Translator` translates by the text of a rules file."""

import math
import re
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from metla_jax.corpus.files.opening import PathLike
from metla_jax.corpus.files.text_files import read_text, write_new
from metla_jax.errors import WrongTypeError, check_flag, check_path, check_type
from metla_jax.rules.document import Document, read_rules
from metla_jax.rules.engine import Engine, is_worded, without_examples
from metla_jax.rules.files import BASELINE_FILE, rules_file
from metla_jax.rules.interpreter import Remembering
from metla_jax.rules.sections.new_words import add_word
from metla_jax.rules.tracing.explanation import EXPLANATION_VERSION, Explainer, as_json
from metla_jax.rules.tracing.novel import Novel

_LINE = re.compile(r"[^\r\n]+")


class Baseline(NamedTuple):
    """`evaluate` scores this word-for-word translation beside the grammar's."""

    kind: str  # As the key `baseline_dictionary` has it.
    translate: Callable[[Any], str]


class Translator:
    """Translates by the rules in a rules file. `train`, `train_trees` and `load` each return one.

    Args:
        rules: The text of a rules file.
        name: What error messages call that file.
        rules_only: Whether to take no sentence and no fragment from the examples. Only METLA-4 has any.

    Raises:
        InputError: A line of the rules is broken.

    Examples:
        >>> translator = Translator('''
        ... metla-rules 4
        ... model patterns
        ... [patterns]
        ... red house -> casa roja
        ... ''')
        >>> translator.translate("Red house.")
        'Casa roja.'
    """

    def __init__(self, rules: str, name: str = "rules", *, rules_only: bool = False) -> None:
        check_type("rules", rules, str, "the text of a rules file", "To open a file, use load.")
        check_flag("rules_only", rules_only)
        self._rules, self._name, self._rules_only = rules, name, rules_only
        self._baseline: Path | str | None = None  # The run's baseline rules, or their file.
        self._read()

    def _read(self) -> None:
        # The lines take most of the memory, and only `explain` needs them.
        self._document = self._running_document()._replace(sections=())
        self._engine = Engine(self._document)

    @property
    def rules(self) -> str:
        """This is the text of the rules file."""
        return self._rules

    def translate(self, sentence: str, *, mark: bool = False) -> str:
        r"""Translates a text. An unknown word is copied, to a place that is guessed.

        Args:
            sentence: One or more sentences. Each line is translated by itself, and the line breaks are kept.
            mark: Whether to put `*` before each copied word, and `~` before each guessed one.

        Returns:
            The translation.

        Examples:
            >>> translator.translate("The red house.\n\nThe dog.\n")
            'La casa roja.\n\nEl perro.\n'
            >>> translator.translate("The dog barks.", mark=True)
            'El perro *barks.'
        """
        check_flag("mark", mark)
        if mark:
            return _with_lines(sentence, map(self._marked_line, lines_of(sentence)))
        return self.translate_with_confidence(sentence)[0]

    def translate_with_confidence(self, sentence: str) -> tuple[str, float]:
        """Translates a text, and says how far to trust the result.

        Args:
            sentence: One or more sentences, as for `translate`.

        Returns:
            The translation, and a figure from 0 to 1 that is higher where it is more likely right.

        Examples:
            >>> translator.translate_with_confidence("The dog.")
            ('El perro.', 1.0)
            >>> translator.translate_with_confidence("Zebra.")
            ('Zebra.', 0.1)
        """
        results = list(map(self._translate_line, lines_of(sentence)))
        texts = (text for text, _ in results)
        return _with_lines(sentence, texts), math.prod((trust for _, trust in results), start=1.0)

    def translate_lines(self, lines: Iterable[str]) -> list[str]:
        r"""Translates many lines, as `metla translate` does.

        Args:
            lines: A list of lines, an open text file, or any other iterable of strings.

        Returns:
            One translation for each line, without the line break at its end.

        Examples:
            >>> translator.translate_lines(["The dog.\n", "\n", "The red house.\n"])
            ['El perro.', '', 'La casa roja.']
        """
        return list(map(self.translate, checked_lines(lines)))

    def explain(self, sentence: str) -> dict[str, Any]:
        """Says why a text is translated as it is.

        Args:
            sentence: One or more sentences, as for `translate`.

        Returns:
            The data that `metla explain --json` prints: the parse, the links, the lines that fired, the
            reason for each choice, and the confidence in each word.

        Examples:
            >>> explanation = translator.explain("The dog.")
            >>> explanation["translation"]
            'El perro.'
            >>> [rule["text"] for rule in explanation["sentences"][0]["rules"]]
            ['the dog -> el perro']
        """
        explainer = self._explainer
        lines = list(map(explainer.explain, lines_of(sentence) or [""]))
        return {
            "format": EXPLANATION_VERSION,
            "translation": _with_lines(sentence, map(explainer.translation, lines)),
            "sentences": [as_json(explanation, explainer) for line in lines for explanation in line],
        }

    def unknown_words(self, sentence: str) -> dict[str, str | None]:
        """Finds the words that the rules lack.

        Args:
            sentence: One or more sentences, as for `translate`.

        Returns:
            Each such word, with the known word that it is guessed to be like, or with None.

        Examples:
            >>> translator.unknown_words("The dog barks.")
            {'barks': None}
        """
        lines = (line for line in lines_of(sentence) if not self._engine.recall(line))
        passages = (passage for line in lines for passage in self._engine.passages(line))
        return {
            str(token): token.like or None
            for passage in passages
            for token in self._engine.tokens(passage.sentence())
            if isinstance(token, Novel) and token.is_copied and is_worded(token)
        }

    def with_word(self, word: str, translation: str, like: str | None = None) -> "Translator":
        """Adds a line under `[new words]`, and leaves this translator as it is.

        Args:
            word: A source word that the rules lack.
            translation: Its translation, which may be several words or none.
            like: A known word whose place it takes. Without one, its place is guessed.

        Returns:
            A translator that knows the word.

        Examples:
            >>> translator.with_word("barks", "ladra").translate("The dog barks.")
            'El perro ladra.'
        """
        check_type("word", word, str, "a string")
        check_type("translation", translation, str, "a string")
        check_type("like", like, str | None, "a string or None")
        rules = add_word(self._rules, self._name, word, translation, like)
        wider = Translator(rules, self._name, rules_only=self._rules_only)
        wider._baseline = self._baseline
        return wider

    def save(self, path: PathLike) -> None:
        """Writes the rules to a new file, which `load` opens.

        Args:
            path: The file's name.

        Raises:
            InputError: The file exists already, and may hold someone's edits.

        Examples:
            >>> from metla_jax import load
            >>> translator.save("spanish.rules")
            >>> load("spanish.rules").rules == translator.rules
            True
        """
        check_path("path", path)
        write_new(path, self._rules)

    def _translate_line(self, line: str) -> tuple[str, float]:
        return self._engine.translate(line)

    def _marked_line(self, line: str) -> str:
        return self._engine.draft(line, mark=True).text

    def _word_for_word(self) -> Baseline:
        """Returns the run's baseline, or else this dictionary without reordering, contexts or patterns."""
        if isinstance(self._baseline, str):
            return Baseline("dice", Translator(self._baseline).translate)
        if self._baseline and self._baseline.exists():
            return Baseline("dice", load_text_rules(self._baseline).translate)
        engine = Engine(self._document._replace(grammar=self._document.grammar.word_for_word(), patterns=()))
        return Baseline("own", lambda line: engine.translate(line)[0])

    def _full_document(self) -> Document:
        return read_rules(self._rules, self._name)

    def _running_document(self) -> Document:
        return without_examples(self._full_document()) if self._rules_only else self._full_document()

    @cached_property
    def _explainer(self) -> Explainer:
        return Explainer(self._running_document())


class TrainedTranslator(Translator):
    """A translator that has just been learned also has, in `summary`, what its `summary.json` holds."""

    summary: dict[str, Any]

    def _of_run(self, summary: dict[str, Any], baseline: Path | str) -> Self:
        """Takes the run's summary, and its baseline rules or their file."""
        self.summary, self._baseline = summary, baseline
        return self


def load_text_rules(path: PathLike, rules_only: bool = False) -> Translator:
    """Opens a rules file, or the one in a run folder. Unlike `load`, it refuses tree rules."""
    file = rules_file(path)
    translator = Translator(read_text(file), str(file), rules_only=rules_only)
    translator._baseline = file.absolute().with_name(BASELINE_FILE)
    return translator


def keeps_pairs(translator: Translator) -> bool:
    """Tells whether the rules are of a model that holds its training pairs."""
    return isinstance(translator._document.grammar, Remembering)


def typical_words(translator: Translator) -> list[str]:
    """Returns a word of each kind that a new word could be like."""
    return translator._document.guesses.typical_words


def checked_lines(lines: Iterable[str]) -> list[str]:
    """Returns the argument of `translate_lines` as a list, without the breaks that end its lines."""
    if isinstance(lines, str):
        raise WrongTypeError("lines must be a list of strings, not one string", "For that, use translate.")
    check_type("lines", lines, Iterable, "a list of strings")
    listed = list(lines)
    for number, line in enumerate(listed, start=1):
        check_type(f"line {number}", line, str, "a string", _remedy_for(line))
    return [line.rstrip("\r\n") for line in listed]


def lines_of(sentence: str) -> list[str]:
    """Returns the lines that are not empty."""
    check_type("sentence", sentence, str, "a string", _remedy_for(sentence))
    return _LINE.findall(sentence)


def _with_lines(text: str, replacements: Iterable[str]) -> str:
    """Replaces each line that is not empty, and keeps the breaks."""
    waiting = iter(replacements)
    return _LINE.sub(lambda _: next(waiting), text)


def _remedy_for(value: object) -> str:
    if isinstance(value, bytes):
        return "Decode it first."
    return "For several lines, use translate_lines." * isinstance(value, list | tuple)
