"""Reads the hints file, in which the user says what they know about the two languages."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from metla_jax.corpus.files.opening import PathLike
from metla_jax.corpus.files.text_files import read_text
from metla_jax.corpus.files.toml import parse_toml
from metla_jax.corpus.tables.table import Notes
from metla_jax.corpus.word_lists import read_word_list
from metla_jax.errors import InputError, suggest
from metla_jax.lexical.bitext import Words
from metla_jax.models.guidance import NOUNS, VERBS, Guidance, WordOrder
from metla_jax.rules.interpreter import Fold
from metla_jax.rules.notation.lines import NOTHING
from metla_jax.rules.sections.new_words import phrase_of
from metla_jax.text.normalising import normalise
from metla_jax.text.tokens import is_one_word

HINTS_VERSION = 1
_EXAMPLES = {
    "format": f"format = {HINTS_VERSION}",
    "word_list": 'word_list = "words.tsv"',
    "nouns": 'nouns = ["cat", "dog"]',
    "markers": 'markers = ["the", "of"]',
    "word_order": 'word_order = "SVO -> SOV"',
    "translations": '[translations], and below it: cat = "chat"',
    "classes": '[classes], and below it: verbs = ["sees", "washes"]',
}


def read_hints(path: PathLike, fold: Fold) -> tuple[Guidance, list[str]]:
    """Returns the hints in a file, and a note on each line of a word list that was skipped."""
    reader = _Reader(Path(path), fold)
    return reader.guidance(), reader.notes


def _phrase(text: str) -> Words:
    return () if normalise(text) == NOTHING else phrase_of(text)


class _Reader:
    def __init__(self, path: Path, fold: Fold) -> None:
        self.path, self.fold = path, fold
        self.notes: list[str] = []
        text = read_text(path)
        try:
            self.values = parse_toml(text)
        except (ValueError, RecursionError) as error:
            remedy = f"Write TOML, such as {_EXAMPLES['nouns']}. Put any word with accents in quotes."
            raise self.error(f"the hints cannot be read: {error}", remedy) from None

    def error(self, cause: str, remedy: str = "") -> InputError:
        return InputError(cause, remedy, file=self.path)

    def guidance(self) -> Guidance:
        if (version := self.value("format", int, HINTS_VERSION)) > HINTS_VERSION:
            raise self.error(
                f"these hints are in format {version}, and this release reads up to format {HINTS_VERSION}",
                "Upgrade metla-jax.",
            )
        for name in self.values.keys() - _EXAMPLES.keys():
            raise self.error(f"there is no hint '{name}'", suggest(name, _EXAMPLES))
        tables = self.value("classes", dict, {})
        for name in tables.keys() & _EXAMPLES.keys() - {NOUNS}:
            raise self.error(f"'{name}' is under [classes]", "Move it above the first [table].")
        classes = {self.class_name(name): self.words(name, words) for name, words in tables.items()}
        if NOUNS in self.values:
            classes[NOUNS] = list(
                dict.fromkeys([*self.words(NOUNS, self.values[NOUNS]), *classes.get(NOUNS, ())])
            )
        markers = frozenset(self.words("markers", self.values.get("markers", [])))
        for word in sorted(markers.intersection(classes.get(NOUNS, ()))):
            raise self.error(f"'{word}' is both a noun and a marker", "Take it out of one of the two.")
        classes = {name: words for name, words in classes.items() if words}
        return Guidance(self.translations(), classes, markers, self.word_order(classes))

    def value(self, name: str, kind: type, default: Any) -> Any:
        if not isinstance(value := self.values.get(name, default), kind):
            raise self.error(f"{name} cannot be {value!r}", f"For example: {_EXAMPLES[name]}")
        return value

    def class_name(self, name: str) -> str:
        if not normalise(name) or normalise(name) == "other":
            raise self.error(f"a class cannot be named '{name}'", "Choose another name.")
        return normalise(name)

    def words(self, name: str, given: object) -> list[str]:
        """Reads words from a list, or from the named file, which has a word at the start of each line."""
        if isinstance(given, str):
            return list(dict.fromkeys(word for _, word, _ in self.rows(given)))
        if not (isinstance(given, list) and all(isinstance(word, str) for word in given)):
            raise self.error(
                f"{name} cannot be {given!r}", f"Give a file's name, or a list: {_EXAMPLES['nouns']}"
            )
        return list(dict.fromkeys(map(self.word, given)))

    def word(self, text: str) -> str:
        if not is_one_word(normalise(text)):
            raise self.error(f"'{text}' is not one word", "A hint is about a single source word.")
        return self.fold(normalise(text))

    def rows(self, name: str) -> Iterator[tuple[str, str, str | None]]:
        """Yields each line's place, its word, and its second column."""
        if "\0" in name:
            raise self.error(f"{name!r} is not a file's name")
        notes = Notes(str(self.path.parent / name))
        rows = read_word_list(notes)
        self.notes += notes.messages
        for row in rows:
            place, word = f"{notes.file}, line {row.line}", row.cell(0)
            if is_one_word(word):
                yield place, self.fold(word), row.cell(1) or None
            else:
                self.notes.append(f"{place}: skipped, as '{word}' is not one word")

    def translations(self) -> dict[str, Words]:
        """Collects the fixed translations. Those in the hints file win over the word list's."""
        listed: dict[str, set[Words]] = {}
        if name := self.value("word_list", str, ""):
            for place, word, text in self.rows(name):
                if text is None:
                    self.notes.append(f"{place}: skipped, as '{word}' has no translation in a second column")
                    continue
                listed.setdefault(word, set()).add(_phrase(text))
                if len(listed[word]) > 1:
                    self.notes.append(f"{place}: '{word}' has several translations, so none of them is fixed")
        given: dict[str, Words] = {}
        for word, text in self.value("translations", Mapping, {}).items():
            if not isinstance(text, str) or (word in _EXAMPLES and ("_" in word or Path(text).suffix[1:])):
                remedy = (
                    "Move it above the first [table]."
                    if word in _EXAMPLES
                    else 'Write one text, or "" for nothing.'
                )
                raise self.error(f"the translation of '{word}' cannot be {text!r}", remedy)
            phrase = _phrase(text)
            if given.setdefault(self.word(word), phrase) != phrase:
                raise self.error(
                    f"'{word}' has two translations", "Capitals do not matter: keep one of them."
                )
        return {word: phrases.pop() for word, phrases in listed.items() if len(phrases) == 1} | given

    def word_order(self, classes: Mapping[str, list[str]]) -> WordOrder | None:
        if "word_order" not in self.values:
            return None
        text = self.value("word_order", str, "")
        sides = [side.strip().upper() for side in text.replace("→", "->").split("->")]
        if len(sides) != 2 or any(sorted(side) != ["O", "S", "V"] for side in sides):
            remedy = f"Give the source's and the target's: {_EXAMPLES['word_order']}"
            raise self.error(f"word_order cannot be {text!r}", remedy)
        if VERBS not in classes:
            raise self.error("word_order needs to know the verbs", f"Add {_EXAMPLES['classes']}")
        return WordOrder(*sides)
