"""What a user may say about how to read a corpus. None leaves it to be found from the file."""

from typing import NamedTuple

from metla_jax.text.normalising import normalise

Column = str | int | None


class Options(NamedTuple):
    format: str | None = None
    encoding: str | None = None
    source: Column = None
    target: Column = None
    reverse: bool = False
    header: bool | None = None
    separator: str | None = None
    sheet: Column = None
    straight_quotes: bool = False

    @property
    def names(self) -> list[str]:
        """The sides that are chosen by a title or a language, and not by number."""
        return [normalise(str(column)) for column in (self.source, self.target) if is_name(column)]


def is_name(column: Column) -> bool:
    return isinstance(column, str) and not (column.isdecimal() and len(column) < 10)
