"""What a user has changed, added or deleted is found here, and held against all that was learned."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import takewhile

from metla_jax.rules.metla4.seals import (
    SOURCE_DIGITS,
    first_seal,
    order_seal,
    source_seal,
    target_seal,
    translation_seal,
)
from metla_jax.rules.metla4.statements import Alternative, OrderRule, Pieces, slot_class
from metla_jax.text.pieces import holds

_LONGEST_LINE = 8  # Pieces on either side. No longer line is learned, so no longer one can be deleted.


class Corrections:
    """Compares the lines with the seals. In a file without seals, every line is the user's."""

    def __init__(
        self,
        entries: Mapping[Pieces, Sequence[Alternative]],
        order: Sequence[OrderRule],
        seals: Collection[str],
        fixed: Collection[Pieces],
    ) -> None:
        # Wherever one of these sources stands, one of its alternatives is said, and nothing else.
        self.binding: dict[Pieces, tuple[Alternative, ...]] = {}
        self.order = frozenset(rule for rule in order if order_seal(rule) not in seals)
        present = set()
        for source, alternatives in entries.items():
            present |= {translation_seal(source, alternative.pieces) for alternative in alternatives}
            if source and (
                bound := tuple(alternatives) if source in fixed else _preferred(source, alternatives, seals)
            ):
                self.binding[source] = bound
        # This also has seals of other kinds, whose beginnings no source has.
        self._gone: dict[str, set[str]] = defaultdict(set)
        for seal in seals:
            if seal not in present:
                self._gone[seal[:SOURCE_DIGITS]].add(seal[SOURCE_DIGITS:])
        self._entries = entries
        self._gone_of: dict[Pieces, Collection[str]] = {}

    def gone(self, source: Pieces) -> Collection[str]:
        """Returns the target seals of a source's deleted translations."""
        if len(source) > 1:
            return self._gone.get(source_seal(source), ())
        if source not in self._gone_of:
            self._gone_of[source] = self._gone.get(source_seal(source), ())
        return self._gone_of[source]

    def revives(self, source: Pieces, target: Pieces) -> bool:
        """Tells whether a pair has a deleted translation of some of its words, and none that is left."""
        for run in runs_of(source):
            if gone := self.gone(run):
                kept = [alternative.pieces for alternative in self._entries.get(run, ())]
                is_deleted = any(
                    target_seal(said) in gone
                    and not any(holds(other, said) and holds(target, other) for other in kept)
                    for said in runs_of(target)
                )
                if is_deleted or (not target and target_seal(()) in gone):
                    return True
        return False

    def obeys(self, source: Pieces, target: Pieces) -> bool:
        """Tells whether a longer target has a translation that the binding line of `source` allows."""
        return any(
            holds(target, a.pieces) for a in self.binding[source] if not any(map(slot_class, a.pieces))
        )


def _preferred(
    source: Pieces, alternatives: Sequence[Alternative], seals: Collection[str]
) -> tuple[Alternative, ...]:
    """Returns the new translations at the head of a line, or an old one that was moved there."""
    if written := tuple(takewhile(lambda a: translation_seal(source, a.pieces) not in seals, alternatives)):
        return written
    is_moved = first_seal(source, alternatives[0].pieces) not in seals and any(
        first_seal(source, alternative.pieces) in seals for alternative in alternatives
    )
    return tuple(alternatives[:1]) if is_moved else ()


def runs_of(pieces: Pieces) -> Iterator[Pieces]:
    """Yields each run of the pieces that a learned line could have."""
    for start in range(len(pieces)):
        yield from (
            pieces[start:end] for end in range(start + 1, min(len(pieces), start + _LONGEST_LINE) + 1)
        )
