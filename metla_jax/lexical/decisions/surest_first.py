"""A decision list is learned here that guesses a word's kind, by the surest cue first (Yarowsky, 1994)."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from metla_jax.lexical.decisions.lists import DecisionList, Rule

Conditions = tuple[tuple[str, Hashable], ...]
Kind = tuple[Hashable, ...]  # Its first item is the coarse kind, by which a guess is right or wrong.

_DOUBT = 0.5  # Words of some other kind that each cue is taken to have missed.
_LEAST_GAIN, _LEAST_GAIN_SHARE = 0.7, 0.004  # In words, and as a share of them all.


class Occurrence(NamedTuple):
    """A word was seen in one place, where these cues fit it."""

    word: str
    kind: Kind
    weight: float  # Those of one word sum to 1.
    cues: Iterable[Conditions]  # They are read once. The cue without conditions need not be among them.


def learn_surest_first(
    occurrences: Sequence[Occurrence], fewest_words: Mapping[str, int], most_rules: int
) -> DecisionList[Hashable, Kind]:
    """Goes from the surest cue down, and keeps those that are right about words that are still unclaimed.

    A rule claims words only from later rules that ask about the same facts. `fewest_words` says, for each
    fact, how many different words a cue that asks about it must fit. The last rule has no condition.
    """
    fitted: dict[Conditions, list[int]] = defaultdict(list)
    for number, occurrence in enumerate(occurrences):
        for cue in filter(None, occurrence.cues):
            fitted[cue].append(number)
    verdicts = {
        cue: _verdict(occurrences[number] for number in numbers)
        for cue, numbers in fitted.items()
        if len({occurrences[number].word for number in numbers}) >= max(fewest_words[name] for name, _ in cue)
    }
    _, default = _verdict(occurrences)
    least_gain = max(_LEAST_GAIN, _LEAST_GAIN_SHARE * len({occurrence.word for occurrence in occurrences}))
    claimed: dict[tuple[str, ...], set[int]] = defaultdict(set)
    rules = []
    for cue, (_, kind) in sorted(verdicts.items(), key=lambda item: -item[1][0]):
        taken = claimed[tuple(name for name, _ in cue)]
        unclaimed = [occurrences[number] for number in fitted[cue] if number not in taken]
        if _gain(unclaimed, kind, default) >= least_gain:
            rules.append(Rule(cue, kind))
            taken.update(fitted[cue])
    del rules[most_rules:]
    while rules and rules[-1].result == default:
        rules.pop()
    return DecisionList([*rules, Rule((), default)])


def _verdict(occurrences: Iterable[Occurrence]) -> tuple[float, Kind]:
    """Returns how sure the commonest coarse kind is, and the commonest kind within it."""
    coarse: dict[Hashable, float] = defaultdict(float)
    fine: dict[Kind, float] = defaultdict(float)
    for _, kind, weight, _ in occurrences:
        coarse[kind[0]] += weight
        fine[kind] += weight
    best = max(fine, key=lambda kind: (coarse[kind[0]], fine[kind]))
    return coarse[best[0]] / (sum(coarse.values()) + _DOUBT), best


def _gain(occurrences: Sequence[Occurrence], guess: Kind, default: Kind) -> float:
    """Weighs the words that a guess gets right against those that the default would.

    A guess of the default only shields it from later rules, and so is weighed against all other words.
    """
    right = sum(weight for _, kind, weight, _ in occurrences if kind[0] == guess[0])
    is_default = guess[0] == default[0]
    return right - sum(weight for _, kind, weight, _ in occurrences if (kind[0] == default[0]) != is_default)
