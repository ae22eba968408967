"""Groups the stretches of two texts that belong together, by their times or by their verse numbers."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

_MOST_AT_ONCE = 50  # More than this never overlap in a sound file, and comparing them all would be slow.


class Span(NamedTuple):
    """Holds a text with its line, and the milliseconds or the verses that it covers."""

    start: float
    end: float
    line: int
    text: str


Group = tuple[list[Span], list[Span]]  # Of the source, and of the target. One may be empty.


def overlapping(sources: Sequence[Span], targets: Sequence[Span], share: float = 0.5) -> list[Group]:
    """Returns groups in order. Two spans are in one if they overlap by more than `share` of the shorter.

    Spans with just the same limits on both sides join no others, which keeps overlapping speakers apart.
    """
    exact = {span[:2] for span in sources} & {span[:2] for span in targets}
    spans = sorted(
        ((span, side) for side, given in enumerate((sources, targets)) for span in given),
        key=lambda entry: entry[0].start,
    )
    leaders = list(range(len(spans)))

    def leader(at: int) -> int:
        while leaders[at] != at:
            leaders[at] = leaders[leaders[at]]
            at = leaders[at]
        return at

    running: list[int] = []
    for at, (span, side) in enumerate(spans):
        running = [before for before in running[-_MOST_AT_ONCE:] if spans[before][0].end > span.start]
        for before in running:
            other, other_side = spans[before]
            shorter = min(span.end - span.start, other.end - other.start)
            is_taken = span[:2] != other[:2] and (span[:2] in exact or other[:2] in exact)
            if (
                side != other_side
                and not is_taken
                and min(span.end, other.end) - span.start > share * shorter
            ):
                leaders[leader(at)] = leader(before)
        running.append(at)
    groups: dict[int, Group] = {}
    for at, (span, side) in enumerate(spans):
        groups.setdefault(leader(at), ([], []))[side].append(span)
    return list(groups.values())


def joined(spans: Iterable[Span]) -> str:
    """Returns the spans' texts, with spaces between them."""
    return " ".join(span.text for span in spans if span.text)


def milliseconds(clock: str) -> float:
    """Converts a time such as 01:02:03,450, 02:03.45 or 3.450."""
    parts = clock.replace(",", ".").split(":")
    return round(1000 * sum(float(part) * 60**power for power, part in enumerate(reversed(parts))))
