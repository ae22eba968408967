"""The section `[guesses]` is learned here, as a decision list in which each word counts once."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import regex

from metla_jax.lexical.decisions.surest_first import Conditions, Occurrence, learn_surest_first
from metla_jax.rules.interpreter import Interpreter
from metla_jax.rules.sections.guesses import EDGE, Cue, Neighbour, is_plain, neighbours

_MOST_LINES, _MOST_TOKENS_OF_A_WORD, _MOST_WORDS = 40, 12, 1500
_LONGEST_ENDING = 3
_OPEN_KIND = 3  # Words. A smaller kind is taken to be closed to new ones.
_LETTERS = regex.compile(r"[\p{L}\p{M}]+")
_FEWEST_WORDS = {"before": 2, "after": 2, "ending": 3}  # That a cue must fit.


def learn_guesses(grammar: Interpreter, sentences: Sequence[Sequence[str]]) -> dict[Cue, str]:
    """Returns the lines in order: each cue, with a known word that an unknown one is then like."""
    counts = Counter(
        word for words in sentences for word in words if _is_letters(word) and word in grammar.translated
    )
    kinds = {word: grammar.kind_of(word) for word in counts}
    alike = defaultdict(list)
    for word, _ in counts.most_common():
        for kind in {kinds[word], kinds[word][:1]}:
            alike[kind].append(word)
    # A word of middling frequency speaks for its kind, since the commonest are the least typical.
    names = {kind: words[(len(words) - 1) // 2] for kind, words in alike.items()}

    places: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for words in sentences:
        for at, word in enumerate(words):
            if word in counts and len(places[word]) < _MOST_TOKENS_OF_A_WORD:
                places[word].append(neighbours(words, at))
    sizes = Counter(kind[0] for kind in kinds.values())
    open_words = (word for word in places if sizes[kinds[word][0]] >= _OPEN_KIND)
    rarest = sorted(open_words, key=counts.__getitem__)[:_MOST_WORDS]
    if len(sizes) < 2 or not rarest:
        return {}
    kind_names = {word: names[kind[:1]] for word, kind in kinds.items()}
    occurrences = [
        Occurrence(word, kinds[word], 1 / len(places[word]), map(_conditions, _cues(word, sides, kind_names)))
        for word in rarest
        for sides in places[word]
    ]
    learned = learn_surest_first(occurrences, _FEWEST_WORDS, _MOST_LINES)
    return {Cue(**dict[str, Any](rule.conditions)): names[rule.result] for rule in learned.rules}


def _conditions(cue: Cue) -> Conditions:
    return tuple((name, value) for name, value in zip(Cue._fields, cue, strict=True) if value)


def _cues(word: str, sides: tuple[str, str], kind_names: Mapping[str, str]) -> Iterator[Cue]:
    """Yields every cue that fits a word between these two neighbours."""
    before, after = (
        [
            None,
            *([Neighbour(kind_names[side], True)] if side in kind_names else []),
            *[Neighbour(side)] * (side == EDGE or is_plain(side)),
        ]
        for side in sides
    )
    yield from (Cue(left, "", right) for left, right in itertools.product(before, after))
    yield from (Cue(ending=word[-size:]) for size in range(1, min(_LONGEST_ENDING, len(word) - 2) + 1))


def _is_letters(word: str) -> bool:
    return _LETTERS.fullmatch(word) is not None
