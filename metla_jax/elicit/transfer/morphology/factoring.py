"""One affix is cut in two here."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations, product

from metla_jax.elicit.transfer.version_space import (
    Cell,
    Table,
)


def shared_start(texts: Collection[str]) -> str:
    """Returns the longest beginning that all the texts have."""
    first, last = min(texts), max(texts)
    differing = (at for at, (one, other) in enumerate(zip(first, last, strict=False)) if one != other)
    return first[: next(differing, len(first))]


def factorings(table: Table[str]) -> Iterator[list[Table[str]]]:
    """Yields the table as two affixes, where some features decide one end and the rest needs fewer."""

    def projected(pieces: Mapping[Cell, str], kept: Sequence[int]) -> dict[Cell, set[str]]:
        groups = defaultdict(set)
        for cell, piece in pieces.items():
            groups[tuple([cell[at] for at in kept])].add(piece)
        return groups

    places = range(len(table.hypothesis))
    for part, step in product(
        (subset for size in places[1:] for subset in combinations(places, size)), (1, -1)
    ):
        pieces = {cell: piece[::step] for cell, piece in table.cells.items()}
        ends = {cell: shared_start(texts) for cell, texts in projected(pieces, part).items()}
        rests = {cell: piece[len(ends[tuple([cell[at] for at in part])]) :] for cell, piece in pieces.items()}
        for gone in (part, *combinations(part, 1)) if any(ends.values()) else ():
            inner = projected(rests, kept := [at for at in places if at not in gone])
            if all(len(texts) == 1 for texts in inner.values()):
                halves = (part, ends), (kept, {cell: texts.pop() for cell, texts in inner.items()})
                yield [
                    Table(
                        tuple(table.hypothesis[at] for at in features),
                        {k: v[::step] for k, v in cells.items()},
                    )
                    for features, cells in halves[::step]
                ]
