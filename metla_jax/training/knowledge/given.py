"""Reads what a run is given besides its corpus: hints, and a grammar to start from."""

import contextlib
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from metla_jax.corpus.files.text_files import read_text
from metla_jax.errors import InputError
from metla_jax.models.guidance import Guidance
from metla_jax.models.settings import Settings
from metla_jax.registry import PATTERNS_ALONE
from metla_jax.rules.document import Document, read_rules
from metla_jax.rules.files import RULES_FILE, rules_file
from metla_jax.rules.interpreter import Interpreter, Remembering
from metla_jax.rules.sections.guesses import is_plain
from metla_jax.rules.sections.new_words import NewWord
from metla_jax.text.tokens import fold
from metla_jax.training.knowledge.hints import read_hints
from metla_jax.training.run.folder import SUMMARY_FILE


class Start(NamedTuple):
    """A start has the text of the earlier rules, their document, and the share of pairs they got wrong."""

    rules: str
    document: Document
    wrong: float | None


def read_start(settings: Settings) -> Start:
    """Reads the rules that `start_from` names, and checks that this run can add to them."""
    assert settings.start_from is not None
    file, wrong = rules_file(settings.start_from), None
    document = read_rules(rules := read_text(file), str(file))
    if document.model_name != PATTERNS_ALONE and settings.model not in ("auto", document.model_name):
        cause = f"these rules are for {document.model_name}, and the model is set to {settings.model}"
        raise InputError(cause, "Leave the model out, or train without --start-from.", file=file)
    if not (document.model.editor or isinstance(document.grammar, Remembering)):
        raise InputError(
            f"{document.model_name} rules cannot be added to", "Train without --start-from.", file=file
        )
    with contextlib.suppress(ValueError, LookupError, TypeError, ZeroDivisionError, RecursionError):
        summary = json.loads(read_text(file.with_name(SUMMARY_FILE)))
        wrong = 1 - summary["exact"] / summary["pairs"] if file.name == RULES_FILE else None
    return Start(rules, document, wrong)


@dataclass(frozen=True)
class Knowledge:
    """A run knows these hints and earlier rules before it sees the pairs."""

    hints: Guidance = field(default_factory=Guidance)
    earlier: Document | None = None
    wrong_before: float | None = None  # The share of its training pairs that `start` got wrong, if known.
    notes: tuple[str, ...] = ()
    digest: str = ""  # Empty if nothing is given.
    added: Mapping[str, NewWord] = field(default_factory=dict)  # Learned words for [new words].

    @property
    def start(self) -> Document | None:
        """Returns the grammar to go on from. Patterns alone are none: a new model is learned under them."""
        return self.earlier if self.earlier and self.earlier.model_name != PATTERNS_ALONE else None

    @classmethod
    def of(cls, settings: Settings, earlier: Start | None, dotless_i: bool) -> "Knowledge":
        """Reads the hints, and takes a digest of all that is given."""
        rules, start, wrong = earlier or ("", None, None)
        folded = partial(fold, dotless_i=dotless_i)
        hints, notes = (Guidance(), []) if settings.hints is None else read_hints(settings.hints, folded)
        given = rules, wrong, hints.translations, hints.classes, sorted(hints.markers), hints.order
        digest = (
            hashlib.sha256(repr(given).encode()).hexdigest() if start or settings.hints is not None else ""
        )
        return cls(hints, start, wrong, tuple(notes), digest)

    def likes(self, grammar: Interpreter) -> dict[str, str]:
        """Finds, for each word of a hinted class, a word of that class that the grammar has."""
        likes: dict[str, str] = {}
        for words in self.hints.classes.values():
            if like := next((word for word in words if word in grammar.translated), None):
                likes |= dict.fromkeys(filter(is_plain, words), like)
        return likes

    def new_words(self, grammar: Interpreter) -> Mapping[str, NewWord]:
        """Returns the translations that were given for words which the grammar lacks."""
        likes = self.likes(grammar)
        earlier = self.earlier.new_words if self.earlier else {}
        hinted = {
            word: NewWord(phrase, earlier[word].like if word in earlier else likes.get(word))
            for word, phrase in self.hints.translations.items()
        }
        return {
            word: entry
            for word, entry in {**earlier, **hinted, **self.added}.items()
            if word not in grammar.translated
        }
