"""These are the things that the lines of a METLA-4 grammar state."""

from typing import NamedTuple

Pieces = tuple[str, ...]
Link = tuple[int, int]  # A source piece's place, and a target piece's.

# No piece holds a space, so these cannot be mistaken for one.
_SLOT = " @"
ANY = " *"
MARKS = "MARK"  # The class of punctuation, and of the sign that ends a question.


def slot(name: str) -> str:
    """Returns the item that stands for any word of a class."""
    return _SLOT + name


def slot_class(item: str) -> str:
    """Returns the class that an item stands for, or "" if it is a piece."""
    return item[len(_SLOT) :] if item.startswith(_SLOT) else ""


def without_slots(items: Pieces) -> Pieces:
    return tuple(item for item in items if not item.startswith(_SLOT))


class Alternative(NamedTuple):
    """A translation comes with the number of times that the pairs have it, or 0 if none is given."""

    pieces: Pieces
    seen: int = 0


class Affix(NamedTuple):
    """A known word with this affix is of this class, and says its translation with one of these affixes."""

    word_class: str
    alternatives: tuple[Alternative, ...]


class OrderRule(NamedTuple):
    """Two words that fit `left` and `right` are `odds` times as likely to change places, or to keep them.

    Each item is a piece, a slot or ANY.
    """

    left: str
    right: str
    is_adjacent: bool = False
    between: str = ""  # An item that must stand somewhere between the two.
    swaps: bool = True
    odds: float = 1.0

    @property
    def context(self) -> tuple[str, str, bool, str]:
        return self.left, self.right, self.is_adjacent, self.between


class Example(NamedTuple):
    """A training pair is kept as pieces with their links, and as it was written."""

    source: Pieces
    target: Pieces
    links: tuple[Link, ...]
    written: tuple[str, str] = ("", "")
