"""A training sentence comes back from its example, which hides most edits. So they are tried without it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from metla_jax.corpus.pairs import Corpus
from metla_jax.evaluation.review import Change, Reviewed, changes, review
from metla_jax.rules.document import Document
from metla_jax.rules.engine import without_examples
from metla_jax.rules.notation.pieces import shown
from metla_jax.rules.tracing.explanation import Explainer
from metla_jax.rules.translator import Translator

_MOST_TRIED = 100


class Trial(NamedTuple):
    """So many sentences were translated by the lines alone, and these came out differently."""

    tried: int
    changes: list[Change]


def try_by_lines(old: Translator, new: Document, recalled: Sequence[Reviewed], corpus: Corpus) -> Trial:
    """Compares two grammars on some training sentences, first of all those with a word that was edited.

    `old` must take nothing from its examples.
    """
    edited = _statements(old._full_document()) ^ _statements(new)
    named = [words for meaning, _ in edited if (words := _source_words(meaning))]
    touched = [sentence for sentence in recalled if _has_any(sentence, named)]
    # A rule of order or a weight may change any sentence.
    is_general = len(named) < len(edited)
    chosen = _spread(touched, _MOST_TRIED // 2 if is_general else _MOST_TRIED)
    sources = {sentence.source for sentence in chosen}
    if is_general:
        others = [sentence for sentence in recalled if sentence.source not in sources]
        sources |= {sentence.source for sentence in _spread(others, _MOST_TRIED - len(chosen))}
    reviewed = review(Explainer(without_examples(new)), corpus, sources)
    return Trial(len(reviewed), list(changes(old, reviewed, corpus)))


def _statements(document: Document) -> set[tuple[tuple, tuple]]:
    """Returns each line's tokens, with its meaning if it is an entry."""
    return {
        (line.meaning if line.meaning[:1] == ("entry",) else (), (*line.tokens, line.is_fixed))
        for section in document.sections
        for line in section.lines
    }


def _source_words(meaning: tuple) -> frozenset[str]:
    """Returns the words on the left of an entry, without its slot. Only a slot begins with a space."""
    source = meaning[1] if meaning and isinstance(meaning[1], tuple) else ()
    return frozenset(shown(item) for item in source if not shown(item).startswith(" "))


def _has_any(sentence: Reviewed, named: Iterable[frozenset[str]]) -> bool:
    tokens = {token for explanation in sentence.explanations for token in explanation.tokens}
    return any(words <= tokens for words in named)


def _spread(sentences: Sequence[Reviewed], most: int) -> Sequence[Reviewed]:
    count = min(len(sentences), most)
    return [sentences[at * len(sentences) // count] for at in range(count)]
