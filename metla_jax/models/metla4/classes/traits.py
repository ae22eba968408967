"""Traits hint at a word's class: its neighbours, its spelling and its translations' forms and places."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from metla_jax.lexical.bitext import Words
from metla_jax.text.pieces import END, GLUE, START, letters

Links = Sequence[tuple[int, int]]

_SHORTEST_STEM, _LONGEST_ENDING = 3, 4
_TARGET_STEM = 4  # Translations that begin with so many like letters are taken for forms of one word.
_FEWEST_STEMS, _WORDS_A_STEM = 3, 300  # Two endings alternate if so many stems take both.
_FREQUENCY_BANDS = 0.75, 2.6, 7.3  # As multiples of the mean.


class Aspect(NamedTuple):
    """An aspect is one kind of trait, of which each class has a distribution of its own."""

    name: str
    weight: float  # Mostly below 1, since the aspects repeat each other.
    smoothing: float  # A class begins as if it had so many traits, drawn from those of all words.
    most: int = 4  # A word keeps only its commonest traits, and each counts once.


LEFT = Aspect("word before", 0.6, 80.0, 16)
RIGHT = Aspect("word after", 0.5, 100.0, 16)
LAST_LETTER = Aspect("last letter", 0.4, 5.0)
LAST_TWO = Aspect("last two letters", 0.25, 10.0)
LAST_THREE = Aspect("last three letters", 0.5, 60.0)
SHAPE = Aspect("length, and whether an affix or a number", 1.0, 5.0)
FREQUENCY = Aspect("band of frequency", 0.3, 20.0)
STEM = Aspect("stem shared with another word", 0.6, 50.0)
ENDINGS = Aspect("endings that the stem takes", 0.6, 12.0)
IS_COPIED = Aspect("whether spelt like its translation", 0.45, 7.0, 1)
TARGET_LEFT = Aspect("piece before the translation", 0.15, 20.0, 16)
TARGET_RIGHT = Aspect("word after the translation", 0.15, 100.0, 16)
TARGET_SUFFIX = Aspect("suffix of the translation", 0.25, 10.0)
TARGET_LAST_LETTER = Aspect("last letter of the translation", 0.25, 10.0)
TARGET_LAST_TWO = Aspect("last two letters of the translation", 0.15, 15.0)
TARGET_SHAPE = Aspect("whether the translation has a capital or is an affix", 2.9, 14.0, 1)
TARGET_STEM = Aspect("stem of the translation", 0.6, 100.0, 2)
TARGET_PLACE = Aspect("whether the translation is first or last", 0.3, 10.0, 1)
TARGET_ORDER = Aspect("where the neighbours' translations stand", 0.6, 15.0)

_Found = Iterator[tuple[Aspect, str, Hashable]]


def traits_of(
    words: Sequence[str], sources: Sequence[Words], targets: Sequence[Words], links: Sequence[Links]
) -> dict[Aspect, list[list[int]]]:
    """Numbers each word's traits, aspect by aspect. A trait that no other word has is left out."""
    seen: dict[Aspect, dict[str, Counter[Hashable]]] = defaultdict(lambda: defaultdict(Counter))
    for found in _of_use(sources), _of_spelling(words), _of_stems(words), _of_links(sources, targets, links):
        for aspect, word, trait in found:
            seen[aspect][word][trait] += 1

    traits = {}
    for aspect, by_word in seen.items():
        kept = [[trait for trait, _ in by_word[word].most_common(aspect.most)] for word in words]
        holders = Counter(trait for of_word in kept for trait in of_word)
        numbers = {trait: number for number, trait in enumerate(t for t, n in holders.items() if n > 1)}
        if numbers:
            traits[aspect] = [[numbers[trait] for trait in of_word if trait in numbers] for of_word in kept]
    return traits


def _of_use(sources: Sequence[Words]) -> _Found:
    for source in sources:
        for before, word, after in zip((START, *source), source, (*source[1:], END), strict=False):
            yield LEFT, word, before
            yield RIGHT, word, after
    counts = Counter(word for source in sources for word in source)
    tokens = counts.total()
    for word, count in counts.items():
        yield FREQUENCY, word, sum(count * len(counts) > band * tokens for band in _FREQUENCY_BANDS)


def _of_spelling(words: Sequence[str]) -> _Found:
    for word in words:
        yield SHAPE, word, (GLUE in word, word[0].isdigit(), min(len(word) // 2, 2))
        yield LAST_LETTER, word, word[-1:]
        yield LAST_TWO, word, word[-2:]
        if len(word) > 4:
            yield LAST_THREE, word, word[-3:]


def _of_stems(words: Sequence[str]) -> _Found:
    """Finds words such as walk and walked, which differ by two endings that other stems take too."""
    endings = defaultdict(list)
    for word in words:
        for cut in range(max(_SHORTEST_STEM, len(word) - _LONGEST_ENDING), len(word) + 1):
            endings[word[:cut]].append(word[cut:])
    forks = [
        (stem, one, other)
        for stem, taken in endings.items()
        for one, other in permutations(taken, 2)
        if one[:1] != other[:1]
    ]
    stems = Counter((one, other) for _, one, other in forks)
    for stem, one, other in forks:
        if stems[one, other] >= max(_FEWEST_STEMS, len(words) // _WORDS_A_STEM):
            yield STEM, stem + one, stem
            yield ENDINGS, stem + one, other
            yield ENDINGS, stem + one, one


def _of_links(sources: Sequence[Words], targets: Sequence[Words], links: Sequence[Links]) -> _Found:
    pairs = list(zip(sources, targets, links, strict=True))
    linked = Counter((source[at], target[to]) for source, target, found in pairs for at, to in found)
    for source, target, found in pairs:
        places = defaultdict(list)
        for at, to in sorted(found):
            places[at].append(to)
        for at, choices in places.items():
            word = source[at]
            *_, to = max((GLUE not in target[to], linked[word, target[to]], -to, to) for to in choices)
            yield from _of_translation(word, target, to)
            for side in -1, 1:
                offset = max(-2, min(2, places[at + side][0] - to)) if at + side in places else None
                yield TARGET_ORDER, word, (side, offset)


def _of_translation(word: str, target: Words, at: int) -> _Found:
    piece, end = target[at], at + 1
    while end < len(target) and target[end].startswith(GLUE):
        yield TARGET_SUFFIX, word, target[end]
        end += 1
    spelt = "".join(map(letters, target[at:end])).lower()
    yield IS_COPIED, word, piece.lower() == word
    yield TARGET_LEFT, word, target[at - 1] if at else START
    yield TARGET_RIGHT, word, target[end] if end < len(target) else END
    yield TARGET_LAST_LETTER, word, spelt[-1:]
    yield TARGET_LAST_TWO, word, spelt[-2:]
    yield TARGET_SHAPE, word, (piece[0].isupper(), GLUE in piece)
    yield TARGET_STEM, word, piece.lower()[:_TARGET_STEM]
    yield TARGET_PLACE, word, (at == 0, end == len(target))
