"""Finds where the corpus says otherwise than a hint. The hint wins, and the user is shown the pairs."""

from collections.abc import Iterator, Sequence

import numpy as np

from metla_jax.lexical.bitext import EMPTY, Words
from metla_jax.lexical.links.dice import dice
from metla_jax.lexical.links.scores import best_matches
from metla_jax.models.guidance import VERBS, Guidance
from metla_jax.models.prepared import Prepared
from metla_jax.text.pieces import is_unspaced
from metla_jax.text.tokens import fold

_SHOWN = 5
_CLEAN_SHARE = 0.8  # Of the pairs. Where fewer come out right, a wrong one tells nothing about a hint.


def against_translations(hints: Guidance, prepared: Prepared) -> dict[str, list[int]]:
    """Finds, for each word with a fixed translation, the pairs that therefore cannot come out right."""
    holding, targets = prepared.bitext.source.holding, prepared.bitext.target.spelt
    return {
        word: [n for n in holding.get(word, ()) if not _has(targets[n], phrase)]
        for word, phrase in hints.translations.items()
    }


def before_training(hints: Guidance, prepared: Prepared) -> Iterator[str]:
    """Yields a message for each hinted translation or word order that some pairs do not fit."""
    holding = prepared.bitext.source.holding
    for word, against in against_translations(hints, prepared).items():
        if against:
            phrase = hints.translations[word]
            hint = f'The hint {word} = "{" ".join(phrase)}" does not fit'
            yield _report(
                f"{hint} {len(against):,} of the {len(holding[word]):,} pairs with '{word}'",
                against,
                prepared,
            )
    if hints.order and (against := _in_another_order(hints, prepared)):
        yield _report(
            f'The hint word_order = "{" -> ".join(hints.order)}" does not seem to fit {len(against):,} pairs',
            against,
            prepared,
        )


def after_training(hints: Guidance, prepared: Prepared, errors: Sequence[int]) -> Iterator[str]:
    """Yields a message for each word of a class, or marker, whose pairs all came out wrong.

    Such a hint says nothing about one pair, so it is judged by what could be learned with it.
    """
    holding = prepared.bitext.source.holding
    for name, words in *hints.classes.items(), ("markers", sorted(hints.markers)):
        for word in words:
            numbers = holding.get(word, [])
            others = len(errors) - len(numbers)
            if numbers and all(errors[n] for n in numbers) and errors.count(0) >= _CLEAN_SHARE * others > 0:
                cause = f"With '{word}' among the {name}, no pair that has it comes out right"
                yield _report(cause, numbers, prepared)


def _has(target: Words, phrase: Words) -> bool:
    text, wanted = (" ".join(map(fold, words)) for words in (target, phrase))
    if not phrase or is_unspaced(wanted):
        return wanted in text
    return any(f" {wanted} " in f" {form} " for form in (text, text.replace("'", "' ")))  # l'eau has eau.


def _in_another_order(hints: Guidance, prepared: Prepared) -> list[int]:
    """Finds the pairs with one verb where, of the words on one side of it, most end on the wrong side."""
    assert hints.order
    bitext, verbs, found = prepared.bitext, set(hints.classes[VERBS]), []
    scores, (before, _, after) = dice(bitext), hints.order.source.partition("V")
    matches = best_matches(scores)
    # Only words that choose each other can be traced.
    matches[best_matches(scores.T.tocsr())[matches] != np.arange(len(matches))] = EMPTY
    signs = [
        {np.sign(hints.order.target.index(r) - hints.order.target.index("V")) for r in roles}
        for roles in (before, after)
    ]
    for number, (source, target) in enumerate(
        zip(bitext.source.sentences, bitext.target.sentences, strict=True)
    ):
        places = [
            target.index(match) if target.count(match := matches[word]) == 1 else None for word in source
        ]
        heads = [at for at, word in enumerate(bitext.source.spelt[number]) if word in verbs]
        if len(heads) != 1 or (verb := places[heads[0]]) is None:
            continue
        for side, wanted in zip((places[: heads[0]], places[heads[0] + 1 :]), signs, strict=True):
            fits = [np.sign(place - verb) in wanted for place in side if place is not None and place != verb]
            if len(wanted) == 1 and 2 * sum(fits) < len(fits):
                found.append(number)
                break
    return found


def _report(cause: str, numbers: Sequence[int], prepared: Prepared) -> str:
    lines = [
        f"  line {prepared.lines[n]}: {prepared.pairs[n].source}  =>  {prepared.pairs[n].target}"
        for n in numbers[:_SHOWN]
    ]
    rest = ", ".join(str(prepared.lines[number]) for number in numbers[_SHOWN : 10 * _SHOWN])
    more = [f"  and on line{'s' * (',' in rest)} {rest}{', ...' * (len(numbers) > 10 * _SHOWN)}"] * bool(rest)
    return "\n".join([f"{cause}. The hint is kept.", *lines, *more])
