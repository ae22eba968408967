"""A rules file in other tools' formats."""

from typing import NamedTuple


class Export(NamedTuple):
    files: dict[str, str]  # Each one's text, by its name.
    left_out: list[str]  # What the format cannot express.
    next_step: str = ""
