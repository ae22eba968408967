"""The export makes an Apertium language pair that translates as the rules do."""

import string
from collections.abc import Iterator, Sequence

from metla_jax.errors import counted
from metla_jax.rules.document import Document
from metla_jax.rules.engine import Engine
from metla_jax.rules.exports import Export
from metla_jax.rules.exports.apertium import streams
from metla_jax.rules.exports.apertium.build import build_files
from metla_jax.rules.exports.apertium.lexicon import UNKNOWN, Lexicon, Unit
from metla_jax.rules.exports.apertium.rtx import Transfer, declared
from metla_jax.rules.interpreter import Phrase
from metla_jax.rules.patterns.pattern import Pattern
from metla_jax.rules.sections.writing import needs_format_5
from metla_jax.text.joining import join_tokens
from metla_jax.text.pieces import END, GLUE, is_unspaced
from metla_jax.text.tokens import Sentence, is_mark

_MARKS = [mark for mark in f"{string.punctuation}¿¡«»“”„…–—،؛؟।。，、" if is_mark(mark) and mark not in "'-"]
_MOST_LISTED = 20


def export(document: Document, mode: str) -> Export:
    """Returns all the files of the pair that Apertium will call `mode`."""
    lexicon = Lexicon(document.writing)
    transfer = document.model.to_apertium(document.grammar, lexicon)
    words = _SourceWords(document, lexicon, transfer)
    fixed = declared("fixed", ["taken", *words.fixed])
    files = {name: text.replace("\n", f"\n{fixed}\n", 1) for name, text in transfer.files.items()}
    files |= {
        "sentences.sed": streams.sentences(document.writing, lexicon),
        "analyses.sed": streams.analyses(Unit("", ("w", *transfer.tags_of(None)))),
        "two-sides.sed": streams.two_sides(),
        "exceptions.sed": streams.exceptions(words.fixed),
        "targets.sed": streams.targets(),
        "text.sed": streams.text(document.writing),
    }
    left_out = [*transfer.left_out, *_left_out(document, transfer.splits_words)]
    files |= lexicon.files() | build_files(mode, transfer.stages, left_out)
    return Export(files, left_out, f"Run make there, and then: apertium -d . {mode}")


class _SourceWords:
    """Fills the source dictionary. A pattern or a new word becomes known words, with a tag for its text."""

    def __init__(self, document: Document, lexicon: Lexicon, transfer: Transfer) -> None:
        self.fixed: dict[str, str] = {}
        self._document, self._lexicon, self._transfer = document, lexicon, transfer
        grammar, analyses = document.grammar, lexicon.analyses
        for mark in (mark for mark in _MARKS if mark not in grammar.vocabulary):
            analyses[mark] = self._saying([mark], (mark,))
        for word in sorted({*grammar.vocabulary, *grammar.splits}):
            if word and GLUE not in word and " " not in word:
                analyses[word] = list(map(self._unit, self._pieces([word])))
        for word, (said, like) in document.new_words.items():
            analyses[word] = self._saying([like or word], said)
        engine = Engine(document)
        for pattern in reversed(list(filter(_is_phrase, document.patterns))):
            source = tuple(item.name for item in pattern.items)
            said = tuple(engine.derive(Sentence(source, (), (), "", "")).pieces)  # Another may override it.
            pieces = [pattern.like] if pattern.like else self._pieces(source)
            analyses[join_tokens(source, unspaced=True)] = self._saying(pieces, said)
        analyses[streams.START] = [Unit("start", ("start",))]
        for sign, ending in (streams.END, ()), (streams.QUESTION, ("?",)):
            edges = grammar.tokens(Sentence((), (), ending, "", ""), str)
            analyses[sign] = [*map(self._unit, edges), Unit("end", ("end",))]

    def _pieces(self, words: Sequence[str]) -> list[str]:
        return [piece for word in words for piece in self._document.grammar.pieces(word, str, False, ())]

    def _unit(self, piece: str) -> Unit:
        is_known = piece in self._document.grammar.vocabulary or piece == END
        lemma = UNKNOWN * (not is_known) + self._lexicon.lemma(piece)
        mark_tags = self._transfer.mark_tags if is_mark(piece) and not is_known else ()
        return Unit(lemma, ("w", *(mark_tags or self._transfer.tags_of(piece if is_known else None))))

    def _saying(self, pieces: Sequence[str], said: Phrase) -> list[Unit]:
        tag = f"fixed{len(self.fixed) + 1}"
        self.fixed[tag] = self._lexicon.literal(said)
        units = map(self._unit, pieces)
        return [unit._replace(tags=(*unit.tags, "taken" if at else tag)) for at, unit in enumerate(units)]


def _is_phrase(pattern: Pattern) -> bool:
    is_plain = not pattern.children and not pattern.targets[0].conditions
    return is_plain and all(isinstance(part.value, str) for part in pattern.targets[0].parts)


def _left_out(document: Document, splits_words: bool) -> Iterator[str]:
    writing = document.writing
    if lines := [
        str(pattern.line) for pattern in document.patterns if not _is_phrase(pattern) or pattern.targets[1:]
    ]:
        listed = ", ".join(lines[:_MOST_LISTED]) + ", …" * (len(lines) > _MOST_LISTED)
        yield f"{counted(len(lines), 'pattern')} with slots, categories or conditions (lines {listed})"
    if any(map(_is_phrase, document.patterns)):
        yield "the best cover by patterns: the longest from the left is taken, and the model may add to it"
    if document.patterns and splits_words:
        yield "the matching of a pattern to a word's part before an apostrophe or a hyphen"
    items = (item.name for pattern in document.patterns for item in pattern.items)
    if any(map(is_unspaced, (*items, *document.grammar.vocabulary))):
        yield "the finding of words and patterns inside text without spaces"
    if document.guesses.lines:
        guesses = counted(len(document.guesses.lines), "line")
        yield f"{guesses} of [guesses]: an unknown word is copied, with no guess at its place"
    if splits_words:
        yield "the splitting of a word that is not under [splits]"
    if writing.source_dotless_i:
        yield "the Turkish capitals I and İ in the source"
    if writing.letters:
        yield f"the signs that are letters ({writing.letters}), in words that the rules lack"
    yield "placeholders, numbers with a point or a comma in them, bullets, and the pairing of quotation marks"
    yield "the handling of markup, of lines in capitals, and of doubled or dangling punctuation"
    if needs_format_5(writing):
        yield "the lines of [writing] that begin with between, marks or clitic"
    yield "confidences and comments"
