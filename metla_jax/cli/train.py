"""`metla train` passes its flags to the library's `train`, and prints the progress and the result."""

import atexit
import gc
import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

import metla_jax
from metla_jax.cli.options import (
    CorpusFile,
    TargetFile,
    TestFile,
    reading_pairs,
    tell,
)
from metla_jax.cli.pairs import read_with_findings
from metla_jax.corpus.formats.project import database_of
from metla_jax.corpus.tables.options import Options
from metla_jax.errors import InputError, counted
from metla_jax.registry import OPTIMISERS, trainable_models
from metla_jax.rules.files import RULES_FILE
from metla_jax.rules.translator import keeps_pairs
from metla_jax.search.availability import why_jax_is_missing

_MACHINES = "Several machines (found by themselves under Slurm)"


def _choices(default: str, *others: str) -> str:
    return f"{default} (the default), {', '.join(others[:-1])} or {others[-1]}."


@reading_pairs
def train(
    path: CorpusFile,
    output: Annotated[Path, Option("--output", "-o", metavar="RUN", help="The folder for the result.")],
    target_file: TargetFile = None,
    model: Annotated[str | None, Option(help=_choices("auto", *trainable_models()))] = None,
    search: Annotated[str | None, Option(help=_choices(*OPTIMISERS))] = None,
    chains: Annotated[int | None, Option(help="How many grammars are searched side by side.")] = None,
    steps: Annotated[int | None, Option(help="How many changes are tried on each grammar.")] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Shorten the search, to end by then.")
    ] = None,
    seed: Annotated[int | None, Option(help="One seed gives one result. 0 by default.")] = None,
    config: Annotated[
        Path | None, Option(metavar="FILE", help="Settings in TOML, or the summary.json of a run to repeat.")
    ] = None,
    hints: Annotated[
        Path | None,
        Option(metavar="FILE", help="What you know already, in TOML: translations, classes, word order."),
    ] = None,
    start_from: Annotated[
        Path | None, Option(metavar="GRAMMAR", help="Add to these rules, or to those of this run.")
    ] = None,
    devices: Annotated[int | None, Option(help="How many GPUs, or CPU cores, each process uses.")] = None,
    resume: Annotated[
        bool, Option("--resume", help="Go on from the checkpoint in RUN, if there is one.")
    ] = False,
    checkpoint_interval: Annotated[
        float | None, Option(metavar="SECONDS", help="10 by default, or longer if saving is slow.")
    ] = None,
    coordinator: Annotated[
        str | None, Option(metavar="HOST:PORT", help="Where process 0 listens.", rich_help_panel=_MACHINES)
    ] = None,
    processes: Annotated[
        int | None, Option(help="How many share the run. 1 works alone.", rich_help_panel=_MACHINES)
    ] = None,
    process_id: Annotated[
        int | None, Option(help="This one's number. 0 writes the result.", rich_help_panel=_MACHINES)
    ] = None,
    test: TestFile = None,
    *,
    options: Options,
) -> None:
    """Learn a translator from sentence pairs. Sizes that you leave out are picked for you."""
    if reason := why_jax_is_missing():
        raise InputError(reason)
    atexit.register(gc.freeze)
    from metla_jax.cli.progress import showing_progress
    from metla_jax.training.cluster.processes import SLURM, is_writer

    corpus, findings = read_with_findings(path, target_file, options, test)
    if (project := database_of(path)) and not (options.reverse or options.source or options.target):
        hints, start_from = _with_project(project, config, hints, start_from, findings)
    with _telling_first(findings), _ending_cleanly(), _without_standard_output(), showing_progress() as show:
        translator = metla_jax.train(
            corpus,
            output,
            config=config,
            progress=show,
            model=model,
            search=search,
            chains=chains,
            steps=steps,
            time_limit=time_limit,
            seed=seed,
            hints=hints,
            start_from=start_from,
            devices=devices,
            resume=resume,
            checkpoint_interval=checkpoint_interval,
            coordinator=coordinator or SLURM,
            processes=processes,
            process_id=process_id,
        )
    if is_writer():
        _print_result(translator.summary, output, keeps_pairs(translator))


def _with_project(
    project: Path, config: Path | None, hints: Path | None, start_from: Path | None, findings: list[str]
) -> tuple[Path | None, Path | None]:
    """Returns the hints and starting rules: an elicitation project's, where the user names none."""
    from metla_jax.elicit.jobs import hand_over
    from metla_jax.training.settings import given_settings

    given = given_settings(config, {"hints": hints, "start_from": start_from})
    project_files = {name: file for name, file in hand_over(project).items() if not given.get(name)}
    findings += [f"Learned from the project's links: {', '.join(map(str, project_files.values()))}."] * bool(
        project_files
    )
    return project_files.get("hints", hints), project_files.get("start_from", start_from)


@contextmanager
def _telling_first(findings: list[str]) -> Iterator[None]:
    """Holds the findings until the run's first message, so that a bad setting is the only thing said."""

    def tell_them(_: logging.LogRecord) -> bool:
        tell(findings)
        findings.clear()
        return True

    (handler,) = logging.getLogger("metla_jax").handlers
    handler.addFilter(tell_them)
    try:
        yield
    finally:
        handler.removeFilter(tell_them)


@contextmanager
def _ending_cleanly() -> Iterator[None]:
    """Turns signals, a lost process and an unreadable result into orderly exits."""
    from metla_jax.training.cluster.processes import LOST_PROCESS, TeamError
    from metla_jax.training.train import UnreadableResultError

    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:  # As in a script's background job.
        signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    except UnreadableResultError as error:  # Which is no failure of the job.
        tell([str(error)])
        raise Exit from None
    except TeamError as error:
        print(f"metla: {LOST_PROCESS}\n(JAX says: {error})", file=sys.stderr, flush=True)
        os._exit(1)  # A normal exit would wait for the dead process.
    finally:
        signal.signal(signal.SIGTERM, before)


@contextmanager
def _without_standard_output() -> Iterator[None]:
    """Silences standard output. It is for the result, but JAX announces each CPU connection there."""
    output, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        os.dup2(output, 1)
        os.close(output)
        os.close(nowhere)


def _print_result(summary: dict[str, Any], output: Path, holds_corpus: bool) -> None:
    if held_out := summary.get("held_out"):
        ours, baseline = held_out["grammar"], held_out["baseline"]
        print(
            f"On new sentences, expect {ours['exact']:.0f}% exact and a chrF of {ours['chrf']:.0f}, "
            f"against {baseline['exact']:.0f}% and {baseline['chrf']:.0f} word for word "
            f"(tried on {held_out['sentences']:,} held-out pairs)."
        )
    if not holds_corpus:
        print(
            f"{summary['exact']:,} of {summary['pairs']:,} training pairs come out exactly, "
            f"with {summary['error']:,} words to insert or delete in all ({summary['seconds']:.0f} s)."
        )
    elif wrong := summary["pairs"] - summary["exact"]:
        verb = "does" if wrong == 1 else "do"
        print(f"{counted(wrong, 'training pair')} {verb} not come back exactly: see 'metla check {output}'.")
    if len(summary["grammars"]) > 1 and not holds_corpus:
        print(f"\n{'size':>8} {'error':>8} {'exact':>8}   file")
        for row in summary["grammars"]:
            print(f"{row['size']:8,} {row['error']:8,} {row['exact']:8,}   {output / row['file']}")
        print()
    print(f"The rules are in {output / RULES_FILE}.")
    if holds_corpus:
        print(
            "That file and its folder hold your whole corpus, which may be private. To share the rules "
            f"without any sentence:\n  metla export {output} --to rules -o FOLDER"
        )
