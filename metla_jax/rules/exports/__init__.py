"""A rules file is exported here in other tools' formats."""

from typing import NamedTuple


class Export(NamedTuple):
    """An export holds the files to write, and what to tell the user about them."""

    files: dict[str, str]  # Each one's text, by its name.
    left_out: list[str]  # What the format cannot express.
    next_step: str = ""
