"""A rules file, ready to translate."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Protocol

from metla_jax.corpus.text import PathLike, normalise, read_text, write_new
from metla_jax.corpus.tokens import Sentence, fold, split_line, split_sentence
from metla_jax.errors import InputError, suggest
from metla_jax.rules.metla1 import text as metla1
from metla_jax.rules.metla3 import text as metla3
from metla_jax.rules.notation import FORMAT_NAME, FORMAT_VERSION, Line, Section, read_sections
from metla_jax.rules.writing import Writing, format_writing, parse_writing

RULES_FILE = "grammar.rules"


class Interpreter(Protocol):
    """What every model's symbolic grammar can do."""

    def render(self, sentence: Sentence, fold: Callable[[str], str]) -> tuple[list[str], float]: ...

    def word_for_word(self) -> "Interpreter": ...


_PARSERS: dict[str, Callable[[Sequence[Section], Line, Callable[[str], str]], Interpreter]] = {
    "metla1": metla1.parse_grammar,
    "metla3": metla3.parse_grammar,
}


class Translator:
    """Translates by the rules in `rules`, the text of a rules file. `name` is for error messages."""

    def __init__(self, rules: str, name: str = "rules") -> None:
        self._rules = rules
        preamble, *sections = read_sections(rules, name)
        model = _read_model(preamble)
        writing = next((section for section in sections if section.title == ("writing",)), None)
        self._writing = parse_writing(writing.lines if writing else [])
        self._fold = partial(fold, dotless_i=self._writing.source_dotless_i)
        others = [section for section in sections if section is not writing]
        self._grammar = _PARSERS[model](others, preamble.heading, self._fold)

    @property
    def rules(self) -> str:
        """The text of the rules file."""
        return self._rules

    def translate(self, sentence: str) -> str:
        """The translation of one line of text. Words that the rules do not know are copied."""
        return self.translate_with_confidence(sentence)[0]

    def translate_with_confidence(self, sentence: str) -> tuple[str, float]:
        """The translation, and a figure from 0 to 1 that is higher where it is more likely right."""
        texts, confidence = [], 1.0
        for text in split_line(normalise(sentence)):
            source = split_sentence(text)
            if source.words:
                words, trust = self._grammar.render(source, self._fold)
                text, confidence = self._writing.compose(words, source), confidence * trust
            texts.append(text)
        return ("" if self._writing.unspaced else " ").join(texts), confidence

    def save(self, path: PathLike) -> None:
        """Writes the rules to a new file. Raises `InputError` rather than replace one."""
        write_new(path, self._rules)


def load(path: PathLike) -> Translator:
    """Reads a rules file, or the one in a run folder. Raises `InputError` for a broken line."""
    file = rules_file(path)
    return Translator(read_text(file), str(file))


def rules_file(path: PathLike) -> Path:
    if not Path(path).is_dir():
        return Path(path)
    if not Path(path, RULES_FILE).exists():
        remedy = "Name a folder that 'metla train' has finished, or a rules file."
        raise InputError(f"this folder holds no {RULES_FILE}", remedy, file=path)
    return Path(path, RULES_FILE)


def word_for_word(translator: Translator) -> Translator:
    """The same dictionary, without reordering or context."""
    plain = Translator(translator.rules)
    plain._grammar = plain._grammar.word_for_word()
    return plain


def format_rules(model: str, sections: Iterable[str], writing: Writing) -> str:
    lines = [
        f"{FORMAT_NAME} {FORMAT_VERSION}",
        '# A translator that you can edit. A comment starts with #. A word with odd signs goes in "quotes".',
        f"model {model}",
        "",
        *sections,
        "",
        *format_writing(writing),
    ]
    return "\n".join(lines) + "\n"


def _read_model(preamble: Section) -> str:
    example = "model metla1"
    if not preamble.lines:
        raise preamble.heading.error("no model is named", f"Add a line below this one, such as: {example}")
    line, *others = preamble.lines
    line.expect("model", example)
    model = line.word("a model's name", example)
    line.finish(example)
    if model not in _PARSERS:
        raise line.error(f"there is no model '{model}' in this release", suggest(model, _PARSERS))
    if others:
        raise others[0].error("this line is in no section", "Put it under a heading, such as [grammar].")
    return model
