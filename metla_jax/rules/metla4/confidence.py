"""The confidence in a word or a sentence comes from a few signs, weighed on held-out pairs."""

import math
from collections.abc import Iterator, Sequence
from operator import mul
from typing import NamedTuple

from metla_jax.rules.metla4.choosing import Choice
from metla_jax.rules.metla4.options import Option
from metla_jax.rules.metla4.resources import Resources
from metla_jax.rules.metla4.weights import MEASURES, SentenceSigns, Tuning, WordSigns
from metla_jax.text.pieces import GLUE, join_pieces
from metla_jax.text.tokens import is_mark

_CONTEXT, _USAGE = map(MEASURES.index, ("context", "word_usage"))


class Word(NamedTuple):
    """A word of the chosen translation comes with the options that say it, and the signs that it is right."""

    text: str
    options: Sequence[Option]
    signs: WordSigns


def words_of(choice: Choice, resources: Resources, sentence: Sequence[str]) -> Iterator[Word]:
    """Yields the words of the chosen translation, without its marks and what the user has written."""
    rivals = [set(join_pieces(candidate.pieces)) for candidate in choice.candidates]
    groups: list[list[tuple[str, Option]]] = []
    for option in choice.best.options:
        for piece in option.pieces:
            if not (groups and (piece.startswith(GLUE) or groups[-1][-1][0].endswith(GLUE))):
                groups.append([])
            groups[-1].append((piece, option))
    for group in groups:
        pieces, options = zip(*group, strict=True)
        if is_mark(text := join_pieces(pieces)[0]):
            continue
        origins = [(option.filler or option).origin for option in options]
        if any(origin.kind == "written" or origin.source in resources.binding for origin in origins):
            continue
        is_guess = any(origin.kind in ("copy", "affix") for origin in origins)
        signs = WordSigns(
            base=1.0,
            agreement=sum(
                chance for chance, rival in zip(choice.chances.tolist(), rivals, strict=True) if text in rival
            ),
            expected=0.0
            if is_guess
            else sum(resources.attested.foretold(piece, sentence)[0] for piece in pieces),
            frequency=min(option.measures[_CONTEXT] for option in options),
            evidence=min(math.log1p(min(option.origin.seen, 20)) for option in options),
            unseen=float(text not in resources.target_words),
            guessed=float(is_guess),
        )
        yield Word(text, options, signs)


def sentence_signs(choice: Choice, confidences: Sequence[float]) -> SentenceSigns:
    """Returns the signs that the chosen translation is right, given the confidence in each of its words."""
    return SentenceSigns(
        base=1.0,
        words=sum(math.log(max(confidence, 1e-3)) for confidence in confidences),
        lead=math.log(choice.chances[choice.chosen]),
        usage=float(choice.best.measures[_USAGE]),
    )


def confidences(
    choice: Choice, resources: Resources, tuning: Tuning, sentence: Sequence[str]
) -> tuple[list[tuple[Word, float]], float]:
    """Returns each word with the chance that a reference has it, and the chance that the whole is exact."""
    words = [(word, logistic(word.signs, tuning.word)) for word in words_of(choice, resources, sentence)]
    return words, logistic(sentence_signs(choice, [chance for _, chance in words]), tuning.sentence)


def logistic(signs: Sequence[float], weights: Sequence[float]) -> float:
    return 0.5 + math.tanh(sum(map(mul, signs, weights)) / 2) / 2
