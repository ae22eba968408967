"""`check` finds all the errors in a rules file here, and not only the first."""

import re
from itertools import takewhile
from typing import NamedTuple

from metla_jax.corpus.files.text_files import split_lines
from metla_jax.errors import InputError
from metla_jax.rules.document import Document, read_rules

_MOST_FAULTS = 20
_FURTHER_TARGET = re.compile(r"\s*(?:->|→|#|$)")
_MISSING_NAME = re.compile(r"(?:named|category|word) '@?([^']+)'")
_MISSING_LINE = re.compile("there are no rules|no line without a feature|no pattern above|every target")


class Fault(NamedTuple):
    """A fault is an error at one place, with the text of its line."""

    line: int
    column: int
    problem: str
    text: str


def read_with_faults(text: str, name: str) -> Document | list[Fault]:
    """Returns the document, or else its faults.

    It reads again without each broken line, for as long as that cannot cause errors of its own.
    """
    lines, faults = split_lines(text), list[Fault]()
    removed: set[str] = set()
    for _ in range(5 * _MOST_FAULTS):
        try:
            document = read_rules("\n".join(lines), name)
        except InputError as error:
            if not error.line or error.line > len(lines):
                raise
            written = lines[error.line - 1]
            # Such as a rule that is missed only because its own line was broken.
            is_missed = removed.intersection(_MISSING_NAME.findall(error.problem))
            if not (is_missed or (faults and _MISSING_LINE.search(error.problem))):
                faults.append(Fault(error.line, error.column or 1, error.problem, written))
            if len(faults) == _MOST_FAULTS or _holds_others_up(written, lines[: error.line - 1]):
                break
            removed.update(re.findall(r"^\s*\{?([^\s\[}]+)", written), re.findall(r"\bnamed (\S+)", written))
            lines[error.line - 1] = ""
            for at in takewhile(lambda at: _FURTHER_TARGET.match(lines[at]), range(error.line, len(lines))):
                lines[at] *= bool(_FURTHER_TARGET.match(written))  # Or they would join the pattern above.
        else:
            return sorted(faults) or document
    return sorted(faults)


def _holds_others_up(line: str, above: list[str]) -> bool:
    """Tells whether others depend on the line: one at the top, a heading, or one that states a frame."""
    stated = [text for text in map(str.strip, above) if text and text[0] != "#"]
    return len(stated) < 2 or not line.strip() or line.lstrip()[0] == "[" or stated[-1].startswith("[frame")
