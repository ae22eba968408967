"""Decides how finely to split each language, and splits it."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from itertools import pairwise

from metla_jax.lexical.bitext import Bitext, Words
from metla_jax.lexical.morphemes.clitics import split_clitics
from metla_jax.lexical.morphemes.known_pieces import Splitter
from metla_jax.lexical.morphemes.one_language import find_morphemes, is_splittable
from metla_jax.lexical.morphemes.paired import MOST_FORMS, MOST_PAIRS, find_paired_morphemes
from metla_jax.lexical.morphemes.unspaced import find_unspaced_words
from metla_jax.text.pieces import END, GLUE, QUESTION, is_unspaced, lacks_spaces
from metla_jax.text.tokens import fold, is_mark

Splits = dict[str, Words]
_SIDES = "source", "target"
_FORMS_RATIO = 2.2  # Against English, Turkish has 2.8 and gains from splitting; French has 1.9 and does not.


@dataclass(frozen=True)
class Segmented:
    """The pairs are split into pieces, and come with the source's splits and the reasons to tell the user."""

    bitext: Bitext  # Of pieces. Each source sentence ends with END or QUESTION.
    source_splits: Splits
    reasons: tuple[str, ...]


def segment(
    bitext: Bitext, questions: Sequence[bool], morphemes: str, unsplit: Sequence[Container[str]] = ((), ())
) -> Segmented:
    """Splits the pairs into pieces.

    `morphemes` names the sides to split into stems and affixes, or is 'auto'. `unsplit` has each side's words
    that are not to be split.
    """
    forms = max(len(bitext.source.vocabulary), len(bitext.target.vocabulary))
    is_tiny = len(bitext) <= MOST_PAIRS and forms <= MOST_FORMS and morphemes in ("auto", "both")
    sides = bitext.source.spelt, bitext.target.spelt
    reasons: list[str] = []
    coarse: list[Splits] = []
    for name, sentences in zip(_SIDES, sides, strict=True):
        if lacks_spaces(map(_as_written, sentences)):
            reasons.append(f"The {name} has no spaces, so its words are found first.")
            coarse.append(_unspaced_splits(sentences))
        else:  # With a handful of pairs, an apostrophe is left to the search, since it may be a letter.
            coarse.append({} if is_tiny else split_clitics(_words(sentences)))
    coarse = list(map(_except, coarse, unsplit))
    pieces = [split_all(splits, sentences) for splits, sentences in zip(coarse, sides, strict=True)]

    if is_tiny:
        reasons.append("With so few pairs, words are split where their pieces match the other language's.")
        fine = find_paired_morphemes(*pieces)
    else:
        fine = _one_sided_splits(pieces, morphemes, reasons)

    fine = list(map(_except, fine, unsplit))
    # A rules file could not tell a word that is split from the stem that is spelt like it.
    stems = {piece for parts in fine[0].values() if len(parts) > 1 for piece in parts}
    fine[0] = {word: parts for word, parts in fine[0].items() if word not in stems}
    sources, targets = (split_all(splits, sentences) for splits, sentences in zip(fine, pieces, strict=True))
    sources = [(*words, QUESTION if asks else END) for words, asks in zip(sources, questions, strict=True)]
    words = _words(sides[0])
    split = zip(words, split_all(fine[0], split_all(coarse[0], [(word,) for word in words])), strict=True)
    # A stretch without spaces is a sentence, not a word, so it is not listed: the splitter finds it again.
    listed = {word: parts for word, parts in split if GLUE in "".join(parts)}
    return Segmented(Bitext.of(list(zip(sources, targets, strict=True))), listed, tuple(reasons))


def _except(splits: Splits, unsplit: Container[str]) -> Splits:
    return {
        word: parts for word, parts in splits.items() if word not in unsplit and fold(word) not in unsplit
    }


def _one_sided_splits(sides: Sequence[Sequence[Words]], morphemes: str, reasons: list[str]) -> list[Splits]:
    """Splits each side that is named, or that has many more forms than the other. Adds to `reasons`."""
    forms = [_words(sentences) for sentences in sides]
    splits = []
    for name, side_forms, other in zip(_SIDES, forms, forms[::-1], strict=True):
        ratio = len(side_forms) / len(other)
        is_split = morphemes in (name, "both") or (morphemes == "auto" and ratio > _FORMS_RATIO)
        splits.append(find_morphemes(filter(is_splittable, side_forms)) if is_split else {})
        if is_split or ratio > 1:
            verdict = "is split into stems and affixes" if is_split else "is kept in whole words"
            reasons.append(f"The {name} has {ratio:.1f} times the other side's word forms, and {verdict}.")
    return splits


def _as_written(words: Words) -> str:
    """Joins words roughly as they were written: with spaces between two words, but none beside a mark."""
    return "".join(
        " " * (not is_mark(one) and not is_mark(other)) + other for one, other in pairwise((".", *words))
    )


def _words(sentences: Sequence[Words]) -> list[str]:
    return list(dict.fromkeys(word for words in sentences for word in words))


def split_all(splits: Splits, sentences: Sequence[Words]) -> list[Words]:
    """Replaces each word of the sentences by its pieces."""
    return [tuple(piece for word in words for piece in splits.get(word, [word])) for words in sentences]


def _unspaced_splits(sentences: Sequence[Words]) -> Splits:
    runs = [word for words in sentences for word in words if is_unspaced(word)]
    splitter = Splitter(find_unspaced_words(runs))
    return {word: (is_unspaced(word) and splitter.split(word)) or (word,) for word in _words(sentences)}
