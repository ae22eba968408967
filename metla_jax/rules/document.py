"""A rules file is read and written here, with its model's sections and those that all models share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from metla_jax.corpus.files.text_files import split_lines
from metla_jax.errors import suggest
from metla_jax.registry import MODELS
from metla_jax.rules.interpreter import Fold, Interpreter
from metla_jax.rules.model import RulesModel, rules_model
from metla_jax.rules.notation.lines import (
    COMMON_SECTIONS,
    FORMAT_NAME,
    FORMAT_VERSION,
    Line,
    Section,
    read_sections,
)
from metla_jax.rules.notation.pieces import spelt_piece
from metla_jax.rules.patterns.pattern import Choice, Pattern
from metla_jax.rules.patterns.text import parse_patterns
from metla_jax.rules.sections.guesses import Guesses, parse_guesses
from metla_jax.rules.sections.new_words import NewWord, nearest_known, parse_new_words
from metla_jax.rules.sections.writing import format_writing, needs_format_5, parse_writing
from metla_jax.text.tokens import fold
from metla_jax.text.writing import Writing

PATTERNS = ("patterns",)  # The section's title.


class Document(NamedTuple):
    """A document holds all that a rules file states, and the lines that state it."""

    model_name: str
    model: RulesModel[Any]
    grammar: Interpreter
    writing: Writing
    fold: Fold
    new_words: Mapping[str, NewWord]
    guesses: Guesses
    patterns: Sequence[Pattern]
    choices: Sequence[Choice]
    sections: Sequence[Section]
    last_remarks: Sequence[str]  # The comments below the last line.
    fixed_meanings: frozenset[tuple] = frozenset()  # Of the lines that the user has marked as fixed.

    @classmethod
    def of(cls, model_name: str, grammar: Interpreter, writing: Writing) -> "Document":
        """Makes a document of a grammar that has not been written to a file."""
        folded = partial(fold, dotless_i=writing.source_dotless_i)
        model, guesses = rules_model(model_name), Guesses(grammar, {})
        return cls(model_name, model, grammar, writing, folded, {}, guesses, (), (), (), ())

    @property
    def pattern_lines(self) -> list[str]:
        """Returns the section `[patterns]` as it was written, comments and all."""
        sections = (section for section in self.sections if section.title == PATTERNS)
        lines = (line for section in sections for line in (section.heading, *section.lines))
        return [text for line in lines for text in (*line.remarks, line.text)]

    def fixed(self, kind: str) -> Iterator[tuple[Section, Line]]:
        """Yields the lines of one kind that the user has marked as fixed."""
        for section in self.sections:
            yield from (
                (section, line) for line in section.lines if line.is_fixed and kind in line.meaning[:1]
            )


def read_rules(text: str, name: str) -> Document:
    """Parses the text of a rules file. Error messages call the file `name`."""
    preamble, *sections = read_sections(text, name)
    model = rules_model(model_name := _read_model(preamble))
    titles = [tuple(title.split()) for title in COMMON_SECTIONS]
    guesses, new_words, pattern_lines, writing_lines = (
        next((section.lines for section in sections if section.title == title), []) for title in titles
    )
    writing = parse_writing(writing_lines)
    folded = partial(fold, dotless_i=writing.source_dotless_i)
    grammar = model.parse([s for s in sections if s.title not in titles], preamble.heading, folded)
    last = [preamble, *sections][-1]
    remarks = [written for written in split_lines(text)[last.last_line.number :] if "#" in written]
    words = parse_new_words(new_words, grammar, folded)
    patterns, choices = parse_patterns(pattern_lines, folded, writing)
    for pattern in (
        pattern for pattern in patterns if pattern.like and pattern.like not in grammar.vocabulary
    ):
        line = next(line for line in pattern_lines if line.number == pattern.line)
        remedy = f'{nearest_known(pattern.like, grammar)} In a translation, write "like" in quotes.'
        raise line.error(f"the rules do not know the word '{pattern.like}'", remedy)
    return Document(
        model_name,
        model,
        grammar,
        writing,
        folded,
        words,
        parse_guesses(guesses, grammar, folded),
        patterns,
        choices,
        [preamble, *sections],
        remarks,
        frozenset(line.meaning for section in sections for line in section.lines if line.is_fixed),
    )


def format_rules(model: str, sections: Iterable[str], writing: Writing, appendix: Sequence[str] = ()) -> str:
    """Returns the text of a rules file, given the lines of the model's sections and of its appendix."""
    sections = list(sections)
    written = (
        {word.strip("{}") for line in (*sections, *appendix) for word in line.split()}
        if writing.clitics
        else set()
    )
    writing = replace(
        writing, clitics={p: c for p, c in writing.clitics.items() if spelt_piece(p) in written}
    )
    lines = [
        # A file keeps to the earlier format if it can, so that the last release reads it too.
        f"{FORMAT_NAME} {FORMAT_VERSION if needs_format_5(writing) else rules_model(model).oldest_format}",
        '# A translator that you can edit. A comment starts with #. A word with odd signs goes in "quotes".',
        "# 'metla train --start-from' leaves a line as it is if its comment is the one word: fixed",
        f"model {model}",
        "",
        *sections,
        "",
        *format_writing(writing),
        *appendix,
    ]
    return "\n".join(lines) + "\n"


def _read_model(preamble: Section) -> str:
    example = f"model {next(iter(MODELS))}"
    if not preamble.lines:
        raise preamble.heading.error("no model is named", f"Add a line below this one, such as: {example}")
    line, *others = preamble.lines
    line.expect("model", example)
    model = line.word("a model's name", example)
    line.finish(example)
    if model not in MODELS:
        raise line.error(f"there is no model '{model}' in this release", suggest(model, MODELS))
    if others:
        raise others[0].error("this line is in no section", "Put it under a heading, such as [grammar].")
    return model
