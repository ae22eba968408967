"""A rules file, ready to translate."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from metla_jax.corpus.opening import PathLike
from metla_jax.corpus.placeholders import STAND_IN, Placeholder, each_once, mask, unmask, with_tags_in_order
from metla_jax.corpus.text import read_text, tidy, write_new
from metla_jax.corpus.tokens import Sentence, is_mark, loosely, split_line, split_sentence, tokenise
from metla_jax.errors import InputError
from metla_jax.rules.document import read_rules
from metla_jax.rules.new_words import add_word
from metla_jax.rules.novel import Novel

RULES_FILE = "grammar.rules"
_LONGEST_STRETCH = 1000


class Translator:
    """Translates by the rules in `rules`, the text of a rules file. `name` is for error messages."""

    def __init__(self, rules: str, name: str = "rules") -> None:
        self._rules, self._name = rules, name
        self._document = read_rules(rules, name)._replace(sections=())
        self._grammar = self._document.grammar

    @property
    def rules(self) -> str:
        """The text of the rules file."""
        return self._rules

    def translate(self, sentence: str) -> str:
        """The translation of one line of text. An unknown word is copied, to a place that is guessed."""
        return self.translate_with_confidence(sentence)[0]

    def translate_with_confidence(self, sentence: str) -> tuple[str, float]:
        """The translation, and a figure from 0 to 1 that is higher where it is more likely right."""
        texts, confidence, writing = [], 1.0, self._document.writing
        for text in split_line(tidy(sentence)):
            source, placeholders = self._sentence(text)
            if source.words:
                said: list[str] = []
                for tokens in self._stretches(source):
                    words, trust = self._grammar.render(tokens)
                    said += words
                    confidence *= trust
                said = each_once(said, source.words) if placeholders or self._has_stand_ins else said
                said = with_tags_in_order(said, source.words, placeholders) if placeholders else said
                text = unmask(writing.compose(said, source), placeholders)
            texts.append(text)
        return ("" if writing.unspaced else " ").join(texts), confidence

    def unknown_words(self, sentence: str) -> dict[str, str | None]:
        """The words that the rules lack, each with the word that it is guessed to be like, if any."""
        return {
            str(token): token.like or None
            for text in split_line(tidy(sentence))
            for tokens in self._stretches(self._sentence(text)[0])
            for token in tokens
            if isinstance(token, Novel) and token.is_copied and not (is_mark(token) or STAND_IN.search(token))
        }

    def with_word(self, word: str, translation: str, like: str | None = None) -> "Translator":
        """A translator whose rules have one more line, for a new word that behaves as `like` does."""
        return Translator(add_word(self._rules, self._name, word, translation, like), self._name)

    def save(self, path: PathLike) -> None:
        """Writes the rules to a new file. Raises `InputError` rather than replace one."""
        write_new(path, self._rules)

    def _sentence(self, text: str) -> tuple[Sentence, list[Placeholder]]:
        text, placeholders = mask(text, self._is_word)
        return split_sentence(text, self._document.writing.letters), placeholders

    def _is_word(self, placeholder: str) -> bool:
        """Rules that were learned without stand-ins may have lines for it, or for each of its parts."""
        parts = [placeholder] if self._has_stand_ins else tokenise(placeholder)
        return not STAND_IN.match(placeholder) and all(self._document.fold(p) in self._known for p in parts)

    def _stretches(self, sentence: Sentence) -> Iterator[list[str]]:
        """The tokens. Parsing costs more than their number, so a sentence beyond all reason is cut."""
        document = self._document
        tokens = self._grammar.tokens(sentence, self._key, document.new_words)
        for start in range(0, len(tokens), _LONGEST_STRETCH):
            yield document.guesses.placing(
                tokens[start : start + _LONGEST_STRETCH], document.new_words, self._key
            )

    def _key(self, word: str) -> str:
        """The form to look up: the word's own, or else the only known one that is loosely equal."""
        key = self._document.fold(word)
        return key if key in self._known else self._loose.get(loosely(key)) or key

    @cached_property
    def _known(self) -> frozenset[str]:
        grammar = self._document.grammar
        return grammar.vocabulary.union(self._document.new_words, getattr(grammar, "splits", ()))

    @cached_property
    def _loose(self) -> dict[str, str]:
        found: dict[str, str] = {}
        for word in self._known:
            found[loosely(word)] = "" if loosely(word) in found else word
        return found

    @cached_property
    def _has_stand_ins(self) -> bool:
        return "<1>" in self._known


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


def typical_words(translator: Translator) -> list[str]:
    """A word of each kind that a new word could be like."""
    return translator._document.guesses.typical_words
