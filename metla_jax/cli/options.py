"""Several commands share these arguments and messages."""

import contextlib
import functools
import os
import sys
from collections.abc import Callable, Sequence
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from metla_jax.corpus.files.decoding import decode
from metla_jax.corpus.formats import FORMATS
from metla_jax.corpus.tables.options import Options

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
        help="The translations, if the first file has only the sources: lines, subtitles or USFM.",
    ),
]
Grammar = Annotated[Path, Argument(metavar="GRAMMAR", help="A run folder or a rules file.")]
RulesOnly = Annotated[
    bool, Option("--rules-only", help="Take no sentence and no fragment from METLA-4's examples.")
]
Encoding = Annotated[
    str | None,
    Option(help="Such as cp1251, where it cannot be found from the file.", rich_help_panel=_READING),
]
TestFile = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="Say which of these test pairs also occur in the corpus.",
        rich_help_panel=_READING,
    ),
]


_OPTIONS = {
    "format": (f"{', '.join(FORMATS)}. By default, found from the file.", ()),
    "source": ("The source column or tier: its title, language or number.", ()),
    "target": ("The target column or tier: its title, language or number.", ()),
    "reverse": ("Swap source and target.", ("--reverse",)),
    "header": ("Whether the first row holds titles.", ("--header/--no-header",)),
    "separator": ("What stands between the columns.", ()),
    "sheet": ("A workbook's sheet: its name or number.", ()),
    "straight_quotes": ("Replace curly quotes and apostrophes.", ("--straight-quotes",)),
}


def reading_pairs(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command an option for each field of `Options`, which it receives as its last argument."""

    def parameter(name: str) -> Parameter:
        kind: Any = Encoding
        if name in _OPTIONS:
            text, flags = _OPTIONS[name]
            option = Option(*flags, help=text, show_default=False, rich_help_panel=_READING)
            kind = Annotated[(bool if flags else str) | None, option]
        return Parameter(name, Parameter.KEYWORD_ONLY, default=Options._field_defaults[name], annotation=kind)

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        command(options=Options(*map(arguments.pop, Options._fields)), **arguments)

    parameters = [*list(signature(command).parameters.values())[:-1], *map(parameter, Options._fields)]
    with_options.__annotations__ = {declared.name: declared.annotation for declared in parameters}
    with_options.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    return with_options


def argument_text(argument: str) -> str:
    """Returns an argument as text. Under a C locale, Python leaves its bytes undecoded."""
    try:
        argument.encode()
    except UnicodeError:
        return decode(os.fsencode(argument), "the sentence")
    return argument


def tell(messages: Sequence[str]) -> None:
    """Prints each message on standard error."""
    for message in messages:
        with contextlib.suppress(OSError):  # A log on a full disk, or a closed pipe, must not end a run.
            print(message, file=sys.stderr, flush=True)


def end_of_input() -> str:
    """Returns the keys that end typed input on this system."""
    return "Ctrl-Z and Enter" if sys.platform == "win32" else "Ctrl-D"
