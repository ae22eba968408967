"""The one error that bad input raises."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something that the user can mend. The message gives the place, the cause and the remedy."""

    column: int | None = None

    def __init__(self, cause: str, remedy: str = "", *, file: object = None, line: int | None = None) -> None:
        self.line, self.problem = line, f"{cause}{'. ' + remedy if remedy else ''}"
        place = ", ".join(filter(None, [str(file or ""), f"line {line}" if line else ""]))
        super().__init__(f"{place + ': ' if place else ''}{self.problem}")


def suggest(word: str, choices: Iterable[str]) -> str:
    """A remedy for a misspelt name: the nearest choice, or else all of them."""
    names = sorted(choices)
    nearest = difflib.get_close_matches(word, names, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names)}."


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"
