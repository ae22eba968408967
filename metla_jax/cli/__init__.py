"""The `metla` command starts here. Slow imports wait until a command runs, so `translate` starts at once."""

import gc
import io
import logging
import os
import sys
from typing import Annotated

import typer

import metla_jax
from metla_jax.cli import check, corpus, elicit, evaluate, explain, export, report, train, translate, trees
from metla_jax.cli.help import Command, Group
from metla_jax.cli.options import BAD_INPUT, tell
from metla_jax.errors import InputError

_OBJECTS_BETWEEN_COLLECTIONS = 200_000

app = typer.Typer(cls=Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (
    corpus.corpus,
    train.train,
    translate.translate,
    evaluate.evaluate,
    explain.explain,
    check.check,
    report.report,
    export.export,
    elicit.elicit,
):
    app.command(cls=Command)(command)
app.add_typer(trees.app, name="trees")


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"metla-jax {metla_jax.__version__}")
        raise typer.Exit


@app.callback()
def _metla(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Learn a translator that you can read and correct from a few translated sentences."""


class _ToStandardError(logging.Handler):
    """Looks the stream up for each message, since a progress bar replaces it while it shows."""

    def emit(self, record: logging.LogRecord) -> None:
        tell([record.getMessage()])


def main() -> None:
    """Runs the command line, and turns bad input into a message and an exit status."""
    if sys.stdin is None or sys.stdout is None:
        print("metla: standard input or output is closed", file=sys.stderr)
        sys.exit(BAD_INPUT)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    # JAX, rules and corpora make many lasting objects, which the collector would visit again and again.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    log = logging.getLogger("metla_jax")
    log.handlers, log.propagate = [_ToStandardError()], False
    log.setLevel(logging.INFO)
    try:
        app(prog_name="metla")
    except InputError as error:
        print(f"metla: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except OSError as error:  # Such as a full disk under standard output, or a name that is too long.
        print(f"metla: {error.filename or 'input or output'}: {error.strerror}", file=sys.stderr)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Or Python fails again as it flushes.
        sys.exit(BAD_INPUT)
