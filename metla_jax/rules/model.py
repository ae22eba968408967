"""The rest of the package reaches a model's grammar only through `RulesModel`, which needs no JAX."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple, Protocol, TypeVar

from metla_jax.errors import InputError
from metla_jax.registry import MODELS
from metla_jax.rules.editor import Editor
from metla_jax.rules.exports.apertium.lexicon import Lexicon
from metla_jax.rules.exports.apertium.rtx import Transfer
from metla_jax.rules.exports.rules_text import RulesText
from metla_jax.rules.interpreter import Fold, Interpreter
from metla_jax.rules.notation.lines import Line, Section
from metla_jax.rules.tracing.derivation import Key, Step

Grammar = TypeVar("Grammar", bound=Interpreter)
DeadLines = Iterator[tuple[Key, str]]  # Each line's meaning, and why it can never fire.
LineOf = Callable[[Key], int]  # Gives the number of the first line that has a meaning.
Json = dict[str, Any]


class WordList(NamedTuple):
    """The report shows these words together, because the grammar treats them alike."""

    name: str
    effect: str
    words: Iterable[str]
    kind: str  # "marker" for words that shape the parse, "group" for a context, and otherwise "other".


class DictionaryRow(NamedTuple):
    """The exported dictionary has this row for one of a line's several translations."""

    source: str
    target: str
    confidence: float


class Removal(NamedTuple):
    """A model says here what it took out of the rules for sharing."""

    left_out: list[str]
    kept: list[str]  # The sources of the user's lines that have a training sentence all the same.


class RulesModel(Protocol[Grammar]):
    """A model reads, writes, traces and exports its grammars. A subclass inherits the optional parts."""

    oldest_format: int = 4  # Of the rules files that can hold its grammars.
    context_signs: tuple[str, ...] = ("/",)  # In an entry, what follows one of these is no translation.
    order_note: str = ""  # The report says this above the marker words.
    editor: Editor[Grammar] | None = None  # For `--start-from`, unless the grammar keeps its pairs.

    def parse(self, sections: Sequence[Section], start: Line, fold: Fold) -> Grammar:
        """Reads the sections that are not common to all models, and gives each line its `meaning`.

        `fold` gives a source word's look-up form, and `start` is blamed for what is missing.
        """

    def format(self, grammar: Grammar, sentences: Iterable[Sequence[str]]) -> list[str]:
        """Writes the lines that `parse` reads. Their comments may quote from the source `sentences`."""

    def appendix(self, grammar: Grammar) -> list[str]:
        """Writes the sections that nobody need read, which go below all the others."""
        return []

    def size(self, grammar: Grammar) -> int:
        """Counts what a person has to read, for the table of size against error."""

    def derive(self, grammar: Grammar, tokens: Sequence[str]) -> Step | None:
        """Traces a translation, for `explain` and for patterns. Returns None if patterns took every word."""

    def to_json(self, grammar: Grammar) -> Json:
        """Returns the grammar as it stands in the JSON export, under the model's name."""

    def not_in_json(self, grammar: Grammar) -> Iterator[str]:
        """Names what `to_json` leaves out."""
        return iter(())

    def json_schema(self) -> Json | None:
        """Returns the JSON Schema of what `to_json` returns, or None if there is no grammar to export."""

    def dictionary_rows(self, grammar: Grammar, line: Line) -> list[DictionaryRow]:
        """Returns a row for each translation of a line, if the model's lines can have several."""
        return []

    def remove_sentences(self, grammar: Grammar, text: RulesText) -> Removal:
        """Takes the training sentences out of the model's sections, if they hold any."""
        return Removal([], [])

    def to_apertium(self, grammar: Grammar, lexicon: Lexicon) -> Transfer:
        """Enters the grammar's words in `lexicon`, and returns its transfer stages."""
        raise InputError("this model cannot be exported to Apertium", "Export it to json or tsv.")

    def dead_lines(self, grammar: Grammar, line_of: LineOf) -> DeadLines:
        """Finds the lines that can never fire, for `check`."""
        return iter(())

    def word_lists(self, grammar: Grammar) -> Iterator[WordList]:
        """Lists the marker words and the classes, for the report."""
        return iter(())


def rules_model(name: str) -> RulesModel[Any]:
    """Imports and returns the half of a registered model that needs no JAX."""
    return resolve_name(MODELS[name].rules)()


def read_schema(module_file: str) -> Json:
    """Reads the `schema.json` that lies beside a module."""
    return json.loads(Path(module_file).with_name("schema.json").read_bytes())
