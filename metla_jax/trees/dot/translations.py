"""Works out the translations of a chart's items, each with its chance summed over its derivations."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from metla_jax.trees.dot.chart import EMPTY, Beam, Item, Partial
from metla_jax.trees.dot.fragments import DISCARD_WEIGHT, Fragment
from metla_jax.trees.dot.fstructure import Agreement, Summary, Unified, unify
from metla_jax.trees.treebanks.tree import Tree

Agreements = tuple[frozenset[Agreement], frozenset[Agreement]]  # Of the source and of the target.
_UNKNOWN = Summary(), Summary()


class Derivation(NamedTuple):
    """Holds a fragment, and the derivations that fill its slots."""

    fragment: Fragment
    parts: tuple["Derivation", ...]
    chance: float
    discarded: tuple[str, ...] = ()

    def walk(self, depth: int = 0) -> Iterator[tuple["Derivation", int]]:
        """Yields this derivation and all those inside it, from the top down, each with its depth."""
        yield self, depth
        for part in self.parts:
            yield from part.walk(depth + 1)


class Said(NamedTuple):
    """Holds one translation of an item, with its summed chance and its best derivation."""

    words: tuple[str, ...]
    structures: tuple[Summary, Summary]
    is_grammatical: bool
    chance: float
    best: Derivation


class Translations:
    """Translates items. With `agreements`, unification filters the results. `inflect` fills lemma slots."""

    def __init__(
        self, beam: Beam, agreements: Agreements | None, inflect: Callable[[Fragment, Tree], str]
    ) -> None:
        self._beam, self._agreements, self._inflect = beam, agreements, inflect
        self._said: dict[Item, list[Said]] = {}
        self._paths: dict[Partial, list[tuple[float, tuple[Item, ...]]]] = {EMPTY: [(1.0, ())]}

    def of(self, item: Item) -> list[Said]:
        """Returns an item's translations, the likeliest first."""
        if item not in self._said:
            found: dict[tuple, Said] = {}
            least = 0.0
            for bound, fragment, parts in self._ways(item):
                if bound < least:
                    break
                for chance, fillers in self._combinations(fragment.chance, parts):
                    if chance >= least and (said := self._composed(fragment, chance, fillers)):
                        if earlier := found.get(said[:3]):
                            best = max(earlier.best, said.best, key=lambda derivation: derivation.chance)
                            said = said._replace(chance=said.chance + earlier.chance, best=best)
                        found[said[:3]] = said
                        least = max(least, self._beam.least_share * said.chance)
            self._said[item] = sorted(found.values(), key=lambda said: -said.chance)[
                : self._beam.translations
            ]
        return self._said[item]

    def _ways(self, item: Item) -> list[tuple[float, Fragment, tuple[Item, ...]]]:
        most = self._beam.ways
        likeliest = sorted(item.ways, key=lambda way: -way[0][0].chance * way[1].inside)[:most]
        ways = [
            (fragment.chance * inside, fragment, parts)
            for fragments, partial in likeliest
            for inside, parts in self._paths_to(partial)
            for fragment in fragments[:most]
        ]
        return sorted(ways, key=lambda way: -way[0])[:most]

    def _paths_to(self, partial: Partial) -> list[tuple[float, tuple[Item, ...]]]:
        if partial not in self._paths:
            paths = [
                (inside * item.inside, (*parts, item)) if item else (inside, parts)
                for before, item in partial.ways
                for inside, parts in self._paths_to(before or EMPTY)
            ]
            self._paths[partial] = sorted(paths, key=lambda path: -path[0])[: self._beam.translations]
        return self._paths[partial]

    def _combinations(self, chance: float, parts: Sequence[Item]) -> list[tuple[float, tuple[Said, ...]]]:
        found: list[tuple[float, tuple[Said, ...]]] = [(chance, ())]
        for part in parts:
            found = [
                (so_far * said.chance, (*fillers, said))
                for so_far, fillers in found
                for said in self.of(part)
            ]
            found = sorted(found, key=lambda combination: -combination[0])[: self._beam.translations]
        return found

    def _composed(self, fragment: Fragment, chance: float, fillers: Sequence[Said]) -> Said | None:
        structures, discarded = _UNKNOWN, tuple[str, ...]()
        if self._agreements and not fragment.is_guess:
            source, target = (
                unify(tree, tuple([filler.structures[side] for filler in fillers]), self._agreements[side])
                if tree
                else Unified(Summary())
                for side, tree in enumerate((fragment.source, fragment.target))
            )
            if not (source and target):
                return None
            structures, discarded = (source.summary, target.summary), source.discarded + target.discarded
        words: list[str] = []
        for part in fragment.says:
            if isinstance(part, Tree):
                words.append(self._inflect(fillers[part.slot - 1].best.fragment, part))
            else:
                words += [part] if isinstance(part, str) else fillers[part].words
        weight, best = DISCARD_WEIGHT ** len(discarded), fragment.chance
        for filler in fillers:
            best *= filler.best.chance
        is_plain = not (discarded or fragment.takes_lemma or fragment.is_guess)
        derivation = Derivation(fragment, tuple(filler.best for filler in fillers), best * weight, discarded)
        return Said(
            tuple(words),
            structures,
            is_plain and all(filler.is_grammatical for filler in fillers),
            chance * weight,
            derivation,
        )
