"""A line is translated passage by passage. A passage is a sentence, or a part of one between two walls."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import regex

from metla_jax.text.boundaries import DASHES, is_marked_end, is_unmarked_end
from metla_jax.text.items import HOLE, Item, Reader, is_enclosing, read_items
from metla_jax.text.markup import Kind
from metla_jax.text.tokens import OPENERS, Sentence, is_final, is_mark

_WALLS = Kind.WALL, Kind.BLOCK


@dataclass
class Passage:
    """A passage has a run of words for the rules to translate, and what stands around them."""

    before: list[Item]
    core: list[Item]  # From the first word to the last, with the tags that are wholly among them.
    after: list[Item]
    first: int  # The number in the line of the core's first item.
    depth: int
    ending: range = range(0)  # The final punctuation, among the items after the core.
    is_continuation: bool = False  # Whether its sentence has begun before it.
    opens: tuple[str, ...] | None = None  # The final punctuation of a sentence that begins here.
    is_alone: bool = False  # Whether it is all the line's prose, with no mark after it.
    is_followed: bool = False  # Whether another passage comes after it.
    words: list[Item] = field(init=False)

    def __post_init__(self) -> None:
        self.words = [item for item in self.core if item.kind is Kind.WORD]

    @property
    def final_marks(self) -> tuple[str, ...]:
        return tuple(self.after[at].word for at in self.ending if self.after[at].kind is Kind.WORD)

    @property
    def values(self) -> list[str]:
        """These are the texts that `<1>`, `<2>` and so on stand for."""
        return [value for item in self.words for value in item.values]

    @property
    def text(self) -> str:
        return "".join(item.text for item in (*self.before, *self.core, *self.after))

    def plain_text(self) -> str:
        """Returns the core as prose, with its stand-ins and without its markup."""
        words = iter(self.sentence().words)
        return "".join(next(words) if item.kind is Kind.WORD else " " for item in self.core)

    def sentence(self) -> Sentence:
        """Returns what the rules see."""
        numbers = itertools.count(1)
        words = (
            regex.sub(HOLE, lambda _: f"<{next(numbers)}>", item.word) if item.values else item.word
            for item in self.words
        )
        opening = tuple(item.word for item in self.before if item.word in OPENERS)
        return Sentence(tuple(words), opening, self.final_marks, "", "")


def read_passages(line: str, reader: Reader) -> list[Passage]:
    """Cuts a line into passages, whose texts together spell it. A line without a word has none."""
    items = read_items(line, reader)
    cores = list(_cores(items))
    while _wall_stray_tags(items, cores):
        cores = list(_cores(items))
    cuts = [0, *(_cut(items, one.stop, other.start) for one, other in itertools.pairwise(cores)), len(items)]
    passages = [
        Passage(
            items[start : core.start],
            items[core.start : core.stop],
            items[core.stop : end],
            core.start,
            items[core.start].depth,
        )
        for core, (start, end) in zip(cores, itertools.pairwise(cuts), strict=False)
    ]
    _join_into_sentences(passages, items)
    return passages


def as_one_passage(passages: Sequence[Passage]) -> Passage:
    """Joins a line's passages, for a sentence that is parsed already. Its walls become words again."""
    items = [item for passage in passages for item in (*passage.before, *passage.core, *passage.after)]
    start, end = passages[0].first, passages[-1].first + len(passages[-1].core)
    walls = [item.partner for item in items[start:end] if item.kind is Kind.WALL and item.partner >= 0]
    start, end = min([start, *walls]), max([end - 1, *walls]) + 1
    core = [
        Item(Kind.WORD, item.text, item.word or item.text, item.values, is_known=True)
        if item.kind is not Kind.SPACE
        else item
        for item in items[start:end]
    ]
    joined = Passage(items[:start], core, items[end:], start, 0)
    _join_into_sentences([joined], items)
    return joined


def _is_word(item: Item) -> bool:
    """Tells whether an item is a word. A bracket that is no wall is one, since a pattern names it."""
    return item.kind is Kind.WORD and (not is_mark(item.word) or is_enclosing(item.word))


def _cores(items: Sequence[Item]) -> Iterator[range]:
    """Yields each run of words that no wall and no end of a sentence divides."""
    first = last = -1
    for at in (at for at, item in enumerate(items) if _is_word(item)):
        if last >= 0 and at > last + 1 and _divides(items, last, at):
            yield _with_tags(items, first, last)
            first = -1
        first, last = at if first < 0 else first, at
    if last >= 0:
        yield _with_tags(items, first, last)


def _divides(items: Sequence[Item], last: int, following: int) -> bool:
    return (
        any(item.kind in _WALLS for item in items[last + 1 : following])
        or is_marked_end(items, last, following)
        or is_unmarked_end(items, last, following)
    )


def _with_tags(items: Sequence[Item], first: int, last: int) -> range:
    """Widens a run of words to take in the tags that hold only some of them."""
    start, end = first, last
    for at in itertools.takewhile(
        lambda at: items[at].kind not in (Kind.WORD, *_WALLS), range(first - 1, -1, -1)
    ):
        start = at if items[at].kind is Kind.OPEN and first < items[at].partner < last else start
    for at in itertools.takewhile(
        lambda at: items[at].kind not in (Kind.WORD, *_WALLS), range(last + 1, len(items))
    ):
        end = at if items[at].kind is Kind.CLOSE and first < items[at].partner < last else end
    return range(start, end + 1)


def _wall_stray_tags(items: Sequence[Item], cores: Sequence[range]) -> bool:
    """Makes a wall of each tag among words whose partner lies elsewhere. Tells whether there was one."""
    strays = [
        items[at]
        for core in cores
        for at in core
        if items[at].kind in (Kind.OPEN, Kind.CLOSE) and items[at].partner not in core
    ]
    for item in strays:
        for end in items[item.partner], item:
            end.kind = Kind.WALL
    return bool(strays)


def _cut(items: Sequence[Item], start: int, end: int) -> int:
    """Says where the text between two cores is parted: after its last space, if no sentence ends later."""
    cut = max(
        (at + 1 for at in range(start, end) if items[at].kind is Kind.SPACE or is_final(items[at].word)),
        default=end,
    )
    if start < cut - 1 < end and items[cut - 1].kind is Kind.SPACE and items[cut - 2].opens:
        cut -= 2  # French has a space inside its quotation marks.
    return cut if all(item.kind is not Kind.BLOCK for item in items[cut:end]) else end


def _join_into_sentences(passages: Sequence[Passage], items: Sequence[Item]) -> None:
    """Finds each passage's final punctuation, and the passage with which its sentence begins."""
    begun: dict[int, Passage] = {}  # By depth.
    is_running, last_depth, last_word = False, 0, -1
    for passage in passages:
        places = [at for at, item in enumerate(passage.core, passage.first) if item.kind is Kind.WORD]
        if last_word >= 0 and is_unmarked_end(items, last_word, places[0]):
            begun.pop(passage.depth, None)
        last_word = places[-1]
        was_deeper, last_depth = last_depth > passage.depth, passage.depth
        begun = {depth: first for depth, first in begun.items() if depth <= passage.depth}
        if was_deeper and not is_running and passage.words[0].word[0].isupper():
            begun.pop(passage.depth, None)  # The quotation's last mark has ended this sentence too.
        passage.is_continuation = passage.depth in begun or (was_deeper and is_running)
        begun.setdefault(passage.depth, passage)
        passage.is_followed = passage is not passages[-1]
        passage.ending = _ending(passage.after)
        is_running = not passage.ending
        if passage.ending:
            depth = passage.after[passage.ending[0]].depth
            begun.get(depth, passage).opens = passage.final_marks
            begun = {level: first for level, first in begun.items() if level < depth}
        elif any(item.word in DASHES for item in passage.after):
            del begun[passage.depth]
        if any(item.kind is Kind.BLOCK for item in passage.after):
            begun, is_running = {}, False
    if len(passages) == 1 and not any(item.kind is Kind.WORD for item in passages[0].after):
        passages[0].is_alone, passages[0].opens = True, ()


def _ending(after: Sequence[Item]) -> range:
    """Finds the first run of final punctuation, with the space before it, unless a new block comes first."""
    reach = list(itertools.takewhile(lambda item: item.kind is not Kind.BLOCK, after))
    start = next(
        (at for at, item in enumerate(reach) if item.kind is Kind.WORD and is_final(item.word)), None
    )
    if start is None:
        return range(0)
    end = start
    for at, item in enumerate(reach[start:], start):
        if item.kind is Kind.WORD and is_final(item.word):
            end = at
        elif item.kind is not Kind.SPACE:
            break
    return range(start - (start > 0 and reach[start - 1].kind is Kind.SPACE), end + 1)
