"""A rules file, ready to translate."""

import contextlib
from pathlib import Path

from metla_jax.corpus.files.opening import PathLike
from metla_jax.corpus.files.text_files import read_text, write_new
from metla_jax.errors import InputError
from metla_jax.rules.document import Document, read_rules
from metla_jax.rules.engine import Engine
from metla_jax.rules.sections.new_words import add_word
from metla_jax.rules.tracing.novel import Novel
from metla_jax.text.normalising import tidy
from metla_jax.text.placeholders import STAND_IN
from metla_jax.text.tokens import is_mark, split_line

RULES_FILE = "grammar.rules"
TREES_FILE, TREES_FORMAT = "trees.rules", "metla-trees"  # Of rules that were learned from treebanks.


class Translator:
    """Translates by the rules in `rules`, the text of a rules file. `name` is for error messages."""

    def __init__(self, rules: str, name: str = "rules") -> None:
        self._rules, self._name = rules, name
        self._document = read_rules(rules, name)._replace(sections=())
        self._grammar, self._engine = self._document.grammar, Engine(self._document)

    @property
    def rules(self) -> str:
        """The text of the rules file."""
        return self._rules

    def translate(self, sentence: str) -> str:
        """The translation of one line of text. An unknown word is copied, to a place that is guessed."""
        return self.translate_with_confidence(sentence)[0]

    def translate_with_confidence(self, sentence: str) -> tuple[str, float]:
        """The translation, and a figure from 0 to 1 that is higher where it is more likely right."""
        texts, confidence, engine = [], 1.0, self._engine
        for text in split_line(tidy(sentence)):
            source, placeholders = engine.sentence(text)
            if source.words:
                said, trust = engine.say(source)
                text, confidence = engine.written(said, source, placeholders), confidence * trust
            texts.append(text)
        return self._document.writing.space.join(texts), confidence

    def unknown_words(self, sentence: str) -> dict[str, str | None]:
        """The words that the rules lack, each with the word that it is guessed to be like, if any."""
        sources = (self._engine.sentence(text)[0] for text in split_line(tidy(sentence)))
        return {
            str(token): token.like or None
            for source in sources
            if source.words
            for token in self._engine.tokens(source)
            if isinstance(token, Novel) and token.is_copied and not (is_mark(token) or STAND_IN.search(token))
        }

    def with_word(self, word: str, translation: str, like: str | None = None) -> "Translator":
        """A translator whose rules have one more line, for a new word that behaves as `like` does."""
        return Translator(add_word(self._rules, self._name, word, translation, like), self._name)

    def save(self, path: PathLike) -> None:
        """Writes the rules to a new file. Raises `InputError` rather than replace one."""
        write_new(path, self._rules)


def load(path: PathLike) -> Translator:
    """Reads a rules file, or the one in a run folder. Raises `InputError` for a broken line."""
    file = rules_file(path)
    return Translator(read_text(file), str(file))


def read_document(path: PathLike) -> Document:
    file = rules_file(path)
    return read_rules(read_text(file), str(file))


def trees_file(path: PathLike) -> Path | None:
    """If the path is a file of tree rules, or a folder with one and no other rules."""
    file = Path(path, TREES_FILE) if Path(path).is_dir() else Path(path)
    with contextlib.suppress(OSError):
        if file.is_file() and not Path(path, RULES_FILE).exists():
            with file.open("rb") as stream:
                first = stream.readline(200).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t")
            return file if Path(path).is_dir() or first.startswith(TREES_FORMAT.encode()) else None
    return None


def rules_file(path: PathLike) -> Path:
    if trees_file(path):
        remedy = "Use 'metla trees translate', 'metla explain' or 'metla evaluate'."
        raise InputError("these rules were learned from trees", remedy, file=path)
    if not Path(path).is_dir():
        return Path(path)
    if not Path(path, RULES_FILE).exists():
        remedy = "Name a folder that 'metla train' has finished, or a rules file."
        raise InputError(f"this folder holds no {RULES_FILE}", remedy, file=path)
    return Path(path, RULES_FILE)


def word_for_word(translator: Translator) -> Translator:
    """The same dictionary, without reordering, context or patterns."""
    plain = Translator(translator.rules)
    plain._engine = Engine(plain._document._replace(grammar=plain._grammar.word_for_word(), patterns=()))
    return plain


def typical_words(translator: Translator) -> list[str]:
    """A word of each kind that a new word could be like."""
    return translator._document.guesses.typical_words
