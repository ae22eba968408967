"""Bad input raises `InputError`, whose messages are worded with the helpers here."""

import difflib
import os
from collections.abc import Iterable
from types import UnionType


class InputError(ValueError):
    r"""A file, a corpus, a setting or an argument is wrong in a way that the user can mend.

    The message gives the place, the cause and the remedy.

    Examples:
        >>> from metla_jax import Translator
        >>> try:
        ...     Translator("metla-rules 4\nmodel pattern")
        ... except InputError as error:
        ...     print(error)
        rules, line 2: there is no model 'pattern' in this release. Did you mean 'patterns'?
    """

    column: int | None = None

    def __init__(self, cause: str, remedy: str = "", *, file: object = None, line: int | None = None) -> None:
        self.line, self.problem = line, f"{cause}{'. ' + remedy if remedy else ''}"
        place = ", ".join(filter(None, [str(file or ""), f"line {line}" if line else ""]))
        super().__init__(f"{place + ': ' if place else ''}{self.problem}")


def suggest(word: str, choices: Iterable[str]) -> str:
    """Returns a remedy for a misspelt name: the nearest choice, or else all of them."""
    names = sorted(choices)
    nearest = difflib.get_close_matches(word, names, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names)}."


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


class WrongTypeError(InputError, TypeError):
    """A library function was given an argument of a type that it does not take."""


def check_type(name: str, value: object, kind: type | UnionType, wanted: str, remedy: str = "") -> None:
    """Raises `WrongTypeError` unless the argument `name` is of the kind that `wanted` describes."""
    if not isinstance(value, kind):
        raise WrongTypeError(f"{name} must be {wanted}, not {type(value).__name__}", remedy)


def check_flag(name: str, value: object) -> None:
    """Raises `WrongTypeError` for a text such as "no", which Python would take for true."""
    if isinstance(value, str | bytes):
        raise WrongTypeError(f"{name} must be True or False, not {type(value).__name__}")


def check_path(name: str, value: object) -> None:
    """Raises `InputError` unless the argument `name` could name a file or a folder."""
    check_type(name, value, str | os.PathLike, "a path", "Pass a string or a pathlib.Path.")
    if "\0" in str(value):
        raise InputError(f"{name} cannot be {value!r}", "Pass the name of a file or a folder.")
