import io
import sys
from pathlib import Path
from typing import Annotated, cast

from typer import Argument

from metla_jax import load
from metla_jax.cli.options import Encoding, Grammar, tell
from metla_jax.corpus.text import read_lines, stream_lines


def translate(
    grammar: Grammar,
    file: Annotated[
        Path | None, Argument(metavar="[FILE]", help="One sentence on each line. By default, standard input.")
    ] = None,
    encoding: Encoding = None,
) -> None:
    """Translate sentences: one line out for each line in."""
    translator = load(grammar)
    if file is None or str(file) == "-":
        if sys.stdin.isatty():
            tell(["Type a sentence and press Enter. Ctrl-D ends."])
        lines = stream_lines(cast(io.BufferedReader, sys.stdin.buffer), "standard input", encoding)
    else:
        lines = iter(read_lines(file, encoding))
    for line in lines:
        print(translator.translate(line), flush=True)
