"""Holds what a user may say about how to read a corpus."""

import reprlib
from numbers import Integral
from typing import NamedTuple

from metla_jax.errors import WrongTypeError
from metla_jax.text.normalising import normalise

Column = str | int | None


class Options(NamedTuple):
    """Holds the options that `read_corpus` describes. None leaves one to be found from the file."""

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
        """Lists the sides that are chosen by a title or a language, and not by number."""
        return [normalise(str(column)) for column in (self.source, self.target) if is_name(column)]

    def check_types(self) -> None:
        """Raises `InputError` for the first option whose value has the wrong type."""
        for name, value in self._asdict().items():
            if name in ("reverse", "header", "straight_quotes"):
                fits, wanted = value in (None, False, True), "True or False"
            elif name in ("source", "target", "sheet"):
                fits = isinstance(value, str | Integral) and not isinstance(value, bool)
                wanted = "a name, or a whole number from 1"
            else:
                fits, wanted = isinstance(value, str), "a string"
            if not fits and value is not self._field_defaults[name]:
                raise WrongTypeError(
                    f"{name} is {reprlib.repr(value)}, which is of the wrong type", f"Pass {wanted}."
                )


def is_name(column: Column) -> bool:
    """Tells whether a column or a sheet is given by its name, and not by its number."""
    return isinstance(column, str) and not (column.isdecimal() and len(column) < 10)
