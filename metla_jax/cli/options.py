"""Arguments and messages that several commands share."""

import contextlib
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

_READING = "Reading the corpus"

CorpusFile = Annotated[
    Path,
    Argument(metavar="CORPUS", help="Sentence pairs: a sentence, a tab and its translation on each line."),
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
    str | None, Option(help="tsv or aligned. By default, found from the files.", rich_help_panel=_READING)
]
Encoding = Annotated[
    str | None, Option(help="Such as cp1252, for text that is not UTF-8.", rich_help_panel=_READING)
]
Source = Annotated[
    str | None, Option(help="The source column: its title, or its number.", rich_help_panel=_READING)
]
Target = Annotated[
    str | None, Option(help="The target column: its title, or its number.", rich_help_panel=_READING)
]
Reverse = Annotated[bool, Option("--reverse", help="Swap source and target.", rich_help_panel=_READING)]


def tell(messages: Sequence[str]) -> None:
    for message in messages:
        with contextlib.suppress(OSError):  # A log on a full disk, or a closed pipe, must not end a run.
            print(message, file=sys.stderr, flush=True)
