"""Why a translation won over its rivals is worked out here, from the measures on which they differ."""

from collections.abc import Sequence

import numpy as np

from metla_jax.rules.metla4.choosing import Choice
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.options import Option
from metla_jax.rules.metla4.usage import LONGEST_GRAM
from metla_jax.rules.metla4.weights import MEASURES
from metla_jax.rules.notation.pieces import shown
from metla_jax.rules.tracing.derivation import Reason, Rival
from metla_jax.text.pieces import END, START

_MOST_RIVALS = 4
_FREQUENCY = MEASURES.index("frequency")
_GROUNDS = {
    "rarer": (
        "frequency",
        "exclusiveness",
        "words_said",
        "words_meant",
        "leftover",
        "seen_once",
        "fragment",
        "guessed",
    ),
    "example": ("context", "expected", "company", "stem_expected", "ending_company", "missed", "all_missed"),
    "usage": ("word_usage", "class_usage", "ending_usage"),
    "order": ("order", "jump", "neighbours"),
    "length": ("pieces", "letters", "affixes", "dropped", "added", "steps", "slot"),
}


def reason_for(option: Option, choice: Choice, grammar: Grammar) -> Reason:
    """Returns the other translations of an option's words, and the evidence that decided against them."""
    weights, rivals = np.array(grammar.tuning.weights), []
    others = [other for other in choice.spans[option.start, option.end] if other is not option]
    possible = [ground for ground in _GROUNDS if ground != "example" or grammar.resources.examples]
    for other in others[:_MOST_RIVALS]:
        candidate = next((candidate for candidate in choice.candidates if other in candidate.options), None)
        if candidate and candidate.score > choice.best.score:
            rivals.append(Rival(list(map(shown, other.pieces)), "consensus"))
            continue
        if candidate:
            lead = (choice.best.measures - candidate.measures) * weights
        else:
            lead = np.subtract(option.measures, other.measures) * weights[: len(option.measures)]
            lead = np.pad(lead, (0, len(weights) - len(lead)))
            lead[MEASURES.index("word_usage")] = max(
                option.estimate - option.score - other.estimate + other.score, 1e-9
            )
        grounds = [ground for ground in possible if _may_decide(ground, option, other)]
        ground = max(grounds, key=lambda ground: sum(lead[MEASURES.index(name)] for name in _GROUNDS[ground]))
        rivals.append(Rival(list(map(shown, other.pieces)), ground))
    kind, _, example, *_ = origin_of(option, grammar)
    if option.filler and not example:
        example = origin_of(option.filler, grammar).example
    return Reason(kind, rivals, example, *_usage_around(option, choice.best.options, grammar))


def origin_of(option: Option, grammar: Grammar) -> Reason:
    """Says only what allows an option. That is all for a word in a slot, whose rivals are its phrase's."""
    origin = option.origin
    example = None if origin.example is None else ("example", origin.example)
    return Reason("yours" if origin.source in grammar.resources.binding else origin.kind, [], example, [], 0)


def _may_decide(ground: str, option: Option, other: Option) -> bool:
    """A rival that was seen as often did not lose for being rarer, nor one as long for its length."""
    if ground == "rarer" and (option.filler or other.filler):  # A phrase with a slot has no count here.
        return other.measures[_FREQUENCY] < option.measures[_FREQUENCY]
    if ground == "rarer":
        return other.origin.seen < option.origin.seen
    return ground != "length" or len(other.pieces) != len(option.pieces)


def reason_for_added(choice: Choice, grammar: Grammar) -> Reason | None:
    """Returns the usage around the first word that translates nothing, or None if there is no such word."""
    options = choice.best.options
    added = next((option for option in options if not option.end), None)
    return Reason("added", [], None, *_usage_around(added, options, grammar)) if added else None


def _usage_around(option: Option, options: Sequence[Option], grammar: Grammar) -> tuple[list[str], int]:
    """Returns the longest run that usage has, of an option's pieces with a neighbour, and its count."""
    pieces = [(START, False), *((piece, o is option) for o in options for piece in o.pieces), (END, False)]
    for length in range(LONGEST_GRAM, 1, -1):
        runs = (pieces[at : at + length] for at in range(len(pieces) - length + 1))
        mixed = [
            tuple(piece for piece, _ in run) for run in runs if len({is_inside for _, is_inside in run}) == 2
        ]
        count, run = max(((grammar.resources.usage.seen(run), run) for run in mixed), default=(0, ()))
        if count:
            return list(map(shown, run)), count
    return [], 0
