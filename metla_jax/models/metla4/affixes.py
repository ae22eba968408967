"""An affix is learned here from pairs of words that differ by it, and whose translations share a stem."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from rapidfuzz.distance import Prefix

from metla_jax.models.metla4.dictionary import Entries
from metla_jax.rules.metla4.affixes import SHORTEST_STEM, stem_of
from metla_jax.rules.metla4.statements import Affix, Alternative, Pieces
from metla_jax.text.pieces import GLUE, join_pieces

_LONGEST_AFFIX = 5
_FEWEST_STEMS = 3
_MOST_AFFIXES, _MOST_ALTERNATIVES = 40, 4


def learn_affixes(words: Entries, classes: Mapping[str, str]) -> dict[str, Affix]:
    """Returns the source's affixes, each with what it adds to a translation. ε is for no change."""
    said = {
        source[0]: [
            " ".join(join_pieces(pieces))
            for pieces, _ in line[:3]
            if pieces and not pieces[0].startswith(GLUE)
        ]
        for source, line in words.items()
        if source and GLUE not in source[0]
    }
    changes: dict[str, Counter[Pieces]] = defaultdict(Counter)
    members: dict[str, Counter[str]] = defaultdict(Counter)
    for word, translations in said.items():
        for affix in _affixes_of(word):
            found = {
                c
                for one in said.get(stem_of(word, affix), ())
                for other in translations
                for c in _change(one, other)
            }
            changes[affix].update(sorted(found))
            members[affix][classes[word]] += bool(found)
    ranked = sorted(
        (affix for affix in members if members[affix].total() >= _FEWEST_STEMS),
        key=lambda a: -members[a].total(),
    )
    return {
        affix: Affix(
            members[affix].most_common(1)[0][0],
            tuple(
                Alternative(pieces, max(count, 1))
                for pieces, count in Counter({(): 0, **changes[affix]}).most_common()
                if count > 1 or not pieces
            )[:_MOST_ALTERNATIVES],
        )
        for affix in ranked[:_MOST_AFFIXES]
    }


def _affixes_of(word: str) -> Iterator[str]:
    for length in range(1, min(_LONGEST_AFFIX, len(word) - SHORTEST_STEM) + 1):
        yield GLUE + word[-length:]
        yield word[:length] + GLUE


def _change(bare: str, affixed: str) -> list[Pieces]:
    """Lists the affix that turns one translation into the other, or ε if they only share a stem."""
    if (
        len(bare) >= 2
        and 0 < len(affixed) - len(bare) <= _LONGEST_AFFIX
        and " " not in affixed.replace(bare, "")
    ):
        if affixed.startswith(bare):
            return [(GLUE + affixed[len(bare) :],)]
        if affixed.endswith(bare):
            return [(affixed[: -len(bare)] + GLUE,)]
    shared = max(
        Prefix.similarity(bare[::step].lower(), affixed[::step].lower()) - (step < 0) for step in (1, -1)
    )
    return [()] * (bare == affixed or shared >= max(SHORTEST_STEM, min(len(bare), len(affixed)) / 2))
