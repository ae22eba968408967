"""Learning `[guesses]`: a decision list (Yarowsky, 1994) in which each word counts once, however common."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

import regex

from metla_jax.rules.interpreter import Interpreter
from metla_jax.rules.sections.guesses import EDGE, Cue, Neighbour, is_plain, neighbours

_MOST_LINES, _MOST_TOKENS_OF_A_WORD, _MOST_WORDS = 40, 12, 1500
_LONGEST_ENDING = 3
_OPEN_KIND = 3  # Words. A smaller kind is taken to be closed to new ones.
_LETTERS = regex.compile(r"[\p{L}\p{M}]+")
_DOUBT = 0.5  # Words of some other kind that each cue is taken to have missed.
_LEAST_GAIN = 0.7, 0.004  # In words, and as a share of them all.


def learn_guesses(grammar: Interpreter, sentences: Sequence[Sequence[str]]) -> dict[Cue, str]:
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
    rarest = sorted((w for w in places if sizes[kinds[w][0]] >= _OPEN_KIND), key=counts.__getitem__)[
        :_MOST_WORDS
    ]
    examples = [(word, sides, 1 / len(places[word])) for word in rarest for sides in places[word]]
    members = defaultdict(list)
    for number, (word, sides, _) in enumerate(examples):
        for cue in _cues(word, [(side, names[kinds[side][:1]] if side in kinds else None) for side in sides]):
            members[cue].append(number)

    def verdict(cue: Cue) -> tuple[float, tuple[Hashable, ...]]:
        """How sure the cue is of its commonest kind, and the commonest sort of that."""
        coarse: dict[Hashable, float] = defaultdict(float)
        fine: dict[tuple[Hashable, ...], float] = defaultdict(float)
        for word, _, weight in map(examples.__getitem__, members[cue]):
            coarse[kinds[word][0]] += weight
            fine[kinds[word]] += weight
        kind = max(fine, key=lambda kind: (coarse[kind[0]], fine[kind]))
        return coarse[kind[0]] / (sum(coarse.values()) + _DOUBT), kind

    if len(sizes) < 2 or not rarest:
        return {}
    shared = (
        cue for cue, found in members.items() if len({examples[n][0] for n in found}) > 1 + bool(cue.ending)
    )
    verdicts = {cue: verdict(cue) for cue in shared}
    # From the surest cue down, a line stays if it is right about words that no line of its shape has claimed.
    default, lines = verdict(Cue())[1], []
    claimed: set[tuple] = set()
    for cue, (_, kind) in sorted(verdicts.items(), key=lambda item: -item[1][0]):
        shape = tuple(map(bool, cue))
        found = [examples[number] for number in members[cue] if (shape, number) not in claimed]
        right = sum(weight for word, _, weight in found if kinds[word][0] == kind[0])
        # Against the default; or, for a line that only shields the default from later ones, against all else.
        rivals = (w for word, _, w in found if (kinds[word][0] == default[0]) != (kind[0] == default[0]))
        gain = right - sum(rivals)
        if gain >= max(_LEAST_GAIN[0], _LEAST_GAIN[1] * len(rarest)) and any(shape):
            lines.append((cue, kind))
            claimed.update((shape, number) for number in members[cue])
    del lines[_MOST_LINES:]
    while lines and lines[-1][1] == default:
        lines.pop()
    return {cue: names[kind] for cue, kind in [*lines, (Cue(), default)]}


def _cues(word: str, sides: Sequence[tuple[str, str | None]]) -> Iterator[Cue]:
    """`sides` has each neighbour, and the name of its kind."""
    before, after = (
        [
            None,
            *[Neighbour(name or "", True)] * bool(name),
            *[Neighbour(side)] * (side == EDGE or is_plain(side)),
        ]
        for side, name in sides
    )
    yield from (Cue(left, "", right) for left, right in itertools.product(before, after))
    yield from (Cue(ending=word[-size:]) for size in range(1, min(_LONGEST_ENDING, len(word) - 2) + 1))


def _is_letters(word: str) -> bool:
    return _LETTERS.fullmatch(word) is not None
