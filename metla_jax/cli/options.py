"""Arguments and messages that several commands share."""

import contextlib
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from metla_jax.corpus.decoding import decode
from metla_jax.corpus.formats import FORMATS

BAD_INPUT = 2  # The exit status.
_READING = "Reading the corpus"

CorpusFile = Annotated[
    Path,
    Argument(metavar="CORPUS", help="Sentence pairs, in any of the formats. - is standard input."),
]
TargetFile = Annotated[
    Path | None,
    Argument(
        metavar="[TARGET_FILE]",
        help="The translations, line for line, if the first file has only the sources.",
    ),
]
Grammar = Annotated[Path, Argument(metavar="GRAMMAR", help="A run folder or a rules file.")]
Format = Annotated[
    str | None,
    Option(help=f"{', '.join(FORMATS)}. By default, found from the file.", rich_help_panel=_READING),
]
Encoding = Annotated[
    str | None,
    Option(help="Such as cp1251, where it cannot be found from the file.", rich_help_panel=_READING),
]
Source = Annotated[
    str | None, Option(help="The source column: its title, language or number.", rich_help_panel=_READING)
]
Target = Annotated[
    str | None, Option(help="The target column: its title, language or number.", rich_help_panel=_READING)
]
Reverse = Annotated[bool, Option("--reverse", help="Swap source and target.", rich_help_panel=_READING)]
Header = Annotated[
    bool | None,
    Option(
        "--header/--no-header",
        help="Whether the first row holds titles.",
        show_default=False,
        rich_help_panel=_READING,
    ),
]
Separator = Annotated[str | None, Option(help="What stands between the columns.", rich_help_panel=_READING)]
Sheet = Annotated[
    str | None, Option(help="A workbook's sheet: its name or number.", rich_help_panel=_READING)
]
StraightQuotes = Annotated[
    bool, Option("--straight-quotes", help="Replace curly quotes and apostrophes.", rich_help_panel=_READING)
]
TestFile = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="Say which of these test pairs also occur in the corpus.",
        rich_help_panel=_READING,
    ),
]


def argument_text(argument: str) -> str:
    """Under a C locale, Python leaves the bytes of an argument undecoded."""
    try:
        argument.encode()
    except UnicodeError:
        return decode(os.fsencode(argument), "the sentence")
    return argument


def tell(messages: Sequence[str]) -> None:
    for message in messages:
        with contextlib.suppress(OSError):  # A log on a full disk, or a closed pipe, must not end a run.
            print(message, file=sys.stderr, flush=True)
