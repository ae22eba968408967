"""These functions write the parts of .rtx files.

rtx-proc tries both to reduce and to shift, and keeps the parse with fewest pieces. The models never choose
that way. So in these rules no pattern ends with what another goes on from, and there is only one parse.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from metla_jax.rules.exports.apertium.lexicon import TagsOf


class Transfer(NamedTuple):
    """A model becomes these stages of the pipeline."""

    # Each file lacks the declaration of `fixed`, the tag of a word with a pattern or a new line.
    files: dict[str, str]
    stages: list[str]  # The files, in the order in which they run.
    tags_of: TagsOf
    left_out: list[str]
    splits_words: bool = False  # Whether the model also splits words that it does not list; Apertium cannot.
    mark_tags: tuple[str, ...] = ()  # Of a mark that the rules lack, if it is not like an unknown word.


def declared(name: str, values: Iterable[str], default: str = "") -> str:
    """Declares an attribute, or a list to test against. Neither may be empty, so "none" fills in."""
    quoted = " ".join(f'"{value}"' for value in dict.fromkeys(values)) or '"none"'
    return f"{name} = {f'({default} {default}) ' * bool(default)}{quoted} ;"


def first_of(cases: Sequence[tuple[str, str]], otherwise: str) -> str:
    """Writes an expression that takes the value of the first case whose test holds."""
    branches = " ".join(f"{'elif' if at else 'if'} {test} {value}" for at, (test, value) in enumerate(cases))
    return f"({branches} else {otherwise})" if cases else otherwise


def all_of(tests: Sequence[str]) -> str:
    """Writes a test that holds if all of these do."""
    return tests[0] if len(tests) == 1 else f"({' and '.join(tests)})"


def setting(values: Mapping[str, str]) -> str:
    """Writes assignments, in the order of the variables' names, since they are set in that order."""
    listed = [f"${name}={value}" for name, value in sorted(values.items())]
    return "[" + (",\n     " if sum(map(len, listed)) > 90 else ", ").join(listed) + "]"


def spaced(parts: Iterable[object]) -> str:
    """Joins the parts of an output with blanks."""
    return " _ ".join(map(str, parts))


def file_of(*lines: str) -> str:
    """Joins lines into the text of a file."""
    return "\n".join(lines) + "\n"
