"""Reads two files of subtitles, in SRT or WebVTT, and pairs their cues by time."""

import html
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence

from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.corpus.formats.timing import Group, Span, joined, milliseconds, overlapping
from metla_jax.corpus.tables.table import Notes, Row, rows_of
from metla_jax.errors import InputError
from metla_jax.text.normalising import normalise

_CLOCK = r"(?:\d{1,4}:)?\d\d?:\d\d?(?:[.,]\d{1,3})?"
_TIMES = re.compile(rf"({_CLOCK}) ?(?:--?|[–—])> ?({_CLOCK})(?: .*)?")
_DAMAGED_TIMES = re.compile(r"[\d:.,]++ ?-->|\d++:\d++:\d++[.,]\d|.*--> ?\d++:\d")
_NO_CUE = re.compile(r"(?:WEBVTT|NOTE|STYLE|REGION)(?: |$)")
_TAG = re.compile(
    r"<rt>[^<]*+|</?(?:[ibusc]|font|v|lang|ruby|rt|span|em|strong)(?:[ .][^<>]*+)?>"
    r"|<[\d:.]{5,}+>|\{\\[^{}]*+\}|\{/?[ibu]\}|\{y:[ibu]\}",
    re.I,
)
_BREAK = re.compile(r"<br ?/?>|\\[Nh]")
_ENTITY = re.compile(r"&#?\w{1,10};")
# These are in milliseconds.
_SLIGHT_SHIFT, _LONGEST_SHIFT, _SAME_TIME, _NEAR = 1000, 60_000, 150, 500
_MOST_CUES = 6  # On one side of a pair.
_ENOUGH_CUES = 10  # With fewer, times may agree or differ by chance.


def is_subtitles(head: str) -> bool:
    """Tells whether a text begins as SRT or WebVTT does."""
    first, second, *_ = *filter(None, map(normalise, head[:2000].split("\n"))), "", ""
    if first.partition(" ")[0] == "WEBVTT" or (first.isdecimal() and _DAMAGED_TIMES.match(second)):
        return True
    return "\t" not in head[:200].strip() and any(map(_TIMES.fullmatch, (first, second)))


def read_subtitles(texts: Sequence[str], names: Sequence[str], notes: Notes) -> list[Row]:
    """Returns a row for each stretch of time in which both files have text."""
    sources, targets = (
        [cue for cue in _cues(text, name, notes) if cue.text] for text, name in zip(texts, names, strict=True)
    )
    shift = _shift(sources, targets)
    if abs(shift) > _SAME_TIME:
        way = "later" if shift > 0 else "earlier"
        notes.add(f"its cues come {abs(shift) / 1000:g} s {way}, which is allowed for", file=names[1])
    targets = [cue._replace(start=cue.start - shift, end=cue.end - shift) for cue in targets]
    groups = overlapping(sources, targets)
    _check_in_step(groups, names)
    pairs = []
    for ones, others in groups:
        if not (ones and others):
            reason = "the other file has no cue at that time"
            notes.skip((ones or others)[0].line, reason, file=names[not ones])
        elif _fits(ones, others):
            pairs.append((ones[0].line, [joined(ones), joined(others)]))
        else:
            reason = (
                f"the cues from here and from line {others[0].line} of {names[1]} differ too much in time"
            )
            notes.skip(ones[0].line, reason)
    return rows_of(pairs, notes.file)


def _cues(text: str, name: str, notes: Notes) -> Iterator[Span]:
    lines = list(map(normalise, bounded_lines(text, name)))
    is_vtt = next(filter(None, lines), "").startswith("WEBVTT")
    times = {at: found for at, line in enumerate(lines) if (found := _TIMES.fullmatch(line))}
    starts = [-1, *times]
    for start, end in zip(starts, [*times, len(lines)], strict=True):
        body = lines[start + 1 : end]
        # The line above the next cue's times is its number or, in WebVTT, its name.
        last = max((at for at, line in enumerate(body) if line), default=-1)
        if end < len(lines) and last >= 0:
            is_apart = start < 0 or (last > 0 and not body[last - 1])
            is_name = is_vtt and is_apart and last == len(body) - 1
            if is_name or (body[last].isdecimal() and (is_apart or last == len(body) - 1)):
                body = body[:last]
        said = " ".join(_spoken_lines(body, start + 2, is_vtt, name))
        if start < 0:
            if said:
                line = next(at for at, text in enumerate(body, 1) if text)
                remedy = "Begin each cue with times such as 00:00:01,000 --> 00:00:02,500."
                raise InputError("this text is in no cue", remedy, file=name, line=line)
            continue
        begins, ends = map(milliseconds, times[start].groups())
        if ends < begins:
            notes.skip(start + 1, "the cue ends before it begins", file=name)
        else:
            said = _ENTITY.sub(lambda found: html.unescape(found[0]), _TAG.sub("", _BREAK.sub(" ", said)))
            yield Span(begins, max(ends, begins + 1), start + 1, normalise(said))


def _spoken_lines(body: Sequence[str], first_line: int, is_vtt: bool, name: str) -> Iterator[str]:
    """Yields the lines between two lines of times, without WebVTT's header, notes and styles."""
    is_aside, is_block_start = False, first_line == 1
    for number, line in enumerate(body, start=first_line):
        if is_block_start and line:
            is_aside = is_vtt and bool(_NO_CUE.match(line))
        if line and not is_aside:
            if _DAMAGED_TIMES.match(line):
                remedy = "Write them as 00:00:01,000 --> 00:00:02,500."
                raise InputError("these times cannot be read", remedy, file=name, line=number)
            if is_block_start and line.isdecimal() and number > first_line + 1:
                remedy = "Put its times on the next line, or remove the cue."
                raise InputError(f"cue {line[:20]} has no readable times", remedy, file=name, line=number)
            yield line
        is_block_start = not line


def _shift(sources: Sequence[Span], targets: Sequence[Span]) -> float:
    """Returns how much later the target's cues come. A long shift needs much better evidence."""
    starts, ends = sorted(cue.start for cue in targets), sorted(cue.end for cue in targets)
    sample = sources[:: len(sources) // 500 + 1]

    def within(times: list[float], time: float, reach: float) -> list[float]:
        first = bisect_left(times, time - reach)
        return times[first : min(bisect_left(times, time + reach + 1), first + 200)]

    def agreement(shift: float) -> int:
        return sum(
            bool(within(starts, cue.start + shift, _SAME_TIME))
            + bool(within(ends, cue.end + shift, _SAME_TIME))
            for cue in sample
        )

    def best(reach: float) -> float:
        votes = Counter(round(t - cue.start, -2) for cue in sample for t in within(starts, cue.start, reach))
        shifts = [0.0, *(shift for shift, _ in votes.most_common(20))]
        return max(shifts, key=lambda shift: (agreement(shift), -abs(shift)))

    slight, far = best(_SLIGHT_SHIFT), best(_LONGEST_SHIFT)
    if agreement(far) >= max(_ENOUGH_CUES, len(sample), 2 * agreement(slight)):
        return far
    return slight if agreement(slight) > max(agreement(0), 1, len(sample) / 2) else 0


def _fits(ones: Sequence[Span], others: Sequence[Span]) -> bool:
    """Tells whether two runs of cues are short, and share at least half of their time."""
    starts = ones[0].start, others[0].start
    ends = [max(cue.end for cue in cues) for cues in (ones, others)]
    is_short = max(len(ones), len(others)) <= _MOST_CUES
    return is_short and 2 * (min(ends) - max(starts)) >= max(ends) - min(starts) - _NEAR


def _check_in_step(groups: Sequence[Group], names: Sequence[str]) -> None:
    """Raises `InputError` if most cues begin at other times, as they do for another cut or frame rate."""
    met = [(ones, others) for ones, others in groups if ones and others]
    apart = [ones[0].line for ones, others in met if abs(ones[0].start - others[0].start) > _NEAR]
    fewest = min(sum(bool(group[side]) for group in groups) for side in (0, 1))
    if (fewest >= _ENOUGH_CUES and 2 * (len(met) - len(apart)) < fewest) or (fewest and not met):
        raise InputError(
            f"most cues begin at other times than those of {names[1]}",
            "Take subtitles of the same cut of the film, or bring them into step in a subtitle editor.",
            file=names[0],
            line=apart[0] if apart else next(ones[0].line for ones, _ in groups if ones),
        )
