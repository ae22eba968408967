"""`metla report` writes an HTML page about a run."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from metla_jax.cli.options import (
    TargetFile,
    reading_pairs,
    tell,
)
from metla_jax.cli.pairs import given_or_kept
from metla_jax.corpus.tables.options import Options
from metla_jax.errors import InputError


@reading_pairs
def report(
    run: Annotated[Path, Argument(metavar="RUN", help="A run folder.")],
    path: Annotated[
        Path | None, Argument(metavar="[CORPUS]", help="The pairs to show. By default, those of the run.")
    ] = None,
    target_file: TargetFile = None,
    *,
    options: Options,
) -> None:
    """Write RUN/report.html: the search, the rules and every sentence, in one page that works offline."""
    from metla_jax.report.page import write_report

    if not run.is_dir():
        raise InputError("this is not a run folder", "Name the folder that 'metla train' wrote.", file=run)
    file, gaps = write_report(run, given_or_kept(path, target_file, options, ()))
    tell(gaps)
    print(f"The report is in {file}.")
