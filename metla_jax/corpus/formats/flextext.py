"""Reads interlinear texts from FieldWorks (FLEx) and ELAN: each phrase, and its free translation."""

from collections.abc import Iterator

from metla_jax.corpus.formats.markup import Element, parse
from metla_jax.corpus.tables.languages import usual_tag
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes, Record, Role, Side, Table, table_of
from metla_jax.text.joining import join_tokens
from metla_jax.text.tokens import tokenise


def read(text: str, options: Options, notes: Notes) -> Table:
    """Returns a row for each phrase, with a column for each writing system."""
    return table_of(_records(parse(text, "document", notes.file)), notes.file)


def _records(document: Element) -> Iterator[Record]:
    # Some releases of FLEx call a phrase <word>.
    for phrase in (
        child for phrases in document.find("phrases") for child in phrases.children("phrase", "word")
    ):
        baseline = _from_words(phrase) | _items(phrase, "txt")
        record = {Side(tag, Role.SOURCE, usual_tag(tag)): texts[:1] for tag, texts in baseline.items()}
        record |= {
            Side(tag, Role.TARGET, usual_tag(tag)): texts for tag, texts in _items(phrase, "gls").items()
        }
        record |= {Side(f"lit-{tag}", Role.ASIDE): texts for tag, texts in _items(phrase, "lit").items()}
        yield phrase.line, record


def _items(element: Element, kind: str) -> dict[str, list[str]]:
    """Returns the texts of an element's items of one kind, by their writing system."""
    found: dict[str, list[str]] = {}
    for item in element.children("item"):
        if item.get("type") == kind and item.text.strip():
            found.setdefault(item.get("lang"), []).append(item.text.strip())
    return found


def _from_words(phrase: Element) -> dict[str, list[str]]:
    """Joins a phrase's words into a sentence, in each writing system that has them all."""
    words = [word for words in phrase.children("words") for word in words.children("word")]
    spellings = list(map(_spellings, words))
    systems = list(dict.fromkeys(tag for spelling in spellings for tag in spelling))
    complete = [tag for tag in systems if all(tag in spelling for spelling in spellings if spelling)]

    def tokens(tag: str) -> Iterator[str]:
        for word, spelling in zip(words, spellings, strict=True):
            if spelling:
                yield spelling.get(tag) or next(iter(spelling.values()))  # A borrowed word may be in another.
            else:
                yield from (mark for marks in _items(word, "punct").values() for mark in tokenise(marks[0]))

    return {tag: [join_tokens(list(tokens(tag)))] for tag in complete or systems[:1]}


def _spellings(word: Element) -> dict[str, str]:
    if written := _items(word, "txt"):
        return {tag: texts[0] for tag, texts in written.items()}
    joined: dict[str, str] = {}
    for morph in word.find("morph"):
        joined |= {
            tag: joined.get(tag, "") + texts[0].strip("-=") for tag, texts in _items(morph, "txt").items()
        }
    return joined
