"""Classes that no question names are found here: nouns' genders, and the ways in which words inflect."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import combinations

Behaviour = Mapping[Hashable, Hashable]  # What a word does in each situation in which it was seen.

_TOLERATED = 0.15  # The share of situations in which two words of a class may differ.
_SHARE_OF_ONE_CLASS = 0.7


@dataclass
class Classes:
    """This holds each word's class, which is named after its best-known word."""

    of: dict[str, str] = field(default_factory=dict)
    undecided: set[str] = field(default_factory=set)  # Words whose class is a guess.

    @property
    def names(self) -> list[str]:
        """Lists the classes' names, the largest class first."""
        return [name for name, _ in Counter(self.of.values()).most_common()]

    def main_ones(self) -> "Classes":
        """Drops the classes of one word, which is likelier to be irregular. But two classes are kept."""
        sizes = Counter(self.of.values())
        if max(sizes.values(), default=0) < 2:
            return Classes()
        return Classes({w: name for w, name in self.of.items() if sizes[name] > 1 or name in self.names[:2]})

    def reassigned(
        self,
        words: Iterable[str],
        fit: Callable[[str, str], float],
        likeness: Callable[[str, str], float],
        may_found: bool = False,
    ) -> "Classes":
        """Puts each word in the class that fits it best. Among equals, it goes with the words most like it.

        If it `may_found` a class, the word that fits worst does. Other misfits then wait for the next round.
        """
        best, names, misfits = {}, self.names, {}
        for word in words:
            fits = {name: fit(word, name) for name in names}
            if may_found and max(fits.values()) < 0 and word not in names:
                misfits[word] = max(fits.values())
            else:
                best[word] = [name for name in names if fits[name] == max(fits.values())]
        best |= {word: [word] for word in sorted(misfits, key=misfits.__getitem__)[:1]}
        of = {word: tied[0] for word, tied in best.items() if len(tied) == 1}

        def pull(word: str, name: str) -> float:
            return sum(likeness(word, other) for other, joined in of.items() if joined == name)

        guesses = {
            word: max(tied, key=lambda name: pull(word, name))
            for word, tied in best.items()
            if word not in of
        }
        return Classes(of | guesses, set(guesses))


def usual(observations: Iterable[tuple[str, Hashable, Hashable]]) -> dict[str, dict[Hashable, Hashable]]:
    """Finds what each word most often does in each situation, from (word, situation, what it did)."""
    counts: dict[tuple[str, Hashable], Counter[Hashable]] = defaultdict(Counter)
    for word, situation, done in observations:
        counts[word, situation][done] += 1
    behaviours: dict[str, dict[Hashable, Hashable]] = defaultdict(dict)
    for (word, situation), deeds in counts.items():
        behaviours[word][situation] = deeds.most_common(1)[0][0]
    return behaviours


def cluster(behaviours: Mapping[str, Behaviour]) -> Classes:
    """Finds the classes, or none if one would do.

    A word founds a class if it conflicts with all the others, and joins one if no other would do.
    """
    telling = _telling(behaviours)
    waiting = sorted(
        (word for word, behaviour in telling.items() if behaviour), key=lambda word: -len(telling[word])
    )
    classes: dict[str, dict[Hashable, Hashable]] = {}
    of: dict[str, str] = {}
    size = -1
    while size < (size := len(of)):
        for word in (other for other in waiting if other not in of):
            same = {
                name: [habits[k] == v for k, v in telling[word].items() if k in habits]
                for name, habits in classes.items()
            }
            possible = [
                name
                for name, agreements in same.items()
                if agreements.count(False) <= _TOLERATED * len(agreements)
            ]
            if not possible or (len(possible) == 1 and same[possible[0]]):
                of[word] = name = possible[0] if possible else word
                classes[name] = telling[word] | classes.get(name, {})
    found = merged(Classes(of), behaviours)
    return found if found.names[1:] else Classes()


def merged(classes: Classes, behaviours: Mapping[str, Behaviour]) -> Classes:
    """Merges any two classes whose words mostly behave alike."""
    telling, of = _telling(behaviours), dict(classes.of)
    while True:
        habits = usual(
            (of[word], *pair)
            for word, behaviour in telling.items()
            if word in of
            for pair in behaviour.items()
        )
        alike = []
        for one, other in combinations([name for name in Classes(of).names if name in habits], 2):
            same = [done == habits[other][key] for key, done in habits[one].items() if key in habits[other]]
            alike += [(sum(same) / len(same), one, other)] if len(same) > 1 else []
        share, one, other = max(alike, default=(0, "", ""))
        if share < _SHARE_OF_ONE_CLASS:
            return Classes(of, classes.undecided)
        of = {word: one if name == other else name for word, name in of.items()}


def _telling(behaviours: Mapping[str, Behaviour]) -> dict[str, dict[Hashable, Hashable]]:
    """Keeps only the situations in which some words differ."""
    variety = Counter(
        situation
        for situation, _ in {pair for behaviour in behaviours.values() for pair in behaviour.items()}
    )
    return {
        word: {key: done for key, done in behaviour.items() if variety[key] > 1}
        for word, behaviour in behaviours.items()
    }
