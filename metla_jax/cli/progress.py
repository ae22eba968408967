"""Progress goes to standard error, as a bar on a terminal and as plain lines in a log."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from metla_jax.cli.options import tell
from metla_jax.training.run.progress import Progress

_LONGEST_SILENCE = 60.0  # Seconds without a line in a log.


@contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None]]:
    """Yields a function that shows each report of progress."""
    describe = _Describer()
    if not sys.stderr.isatty():
        yield _LogLines(describe)
        return
    from rich import progress as rich
    from rich.console import Console

    columns = rich.BarColumn(bar_width=None), rich.TextColumn("{task.description}", markup=False)
    with rich.Progress(*columns, console=Console(stderr=True), transient=True, expand=True) as bar:
        tasks = [bar.add_task("getting ready", total=None)]

        def show(now: Progress) -> None:
            bar.update(tasks[0], total=1, completed=now.fraction, description=describe(now))
            if now.fraction == 1:  # A bar cannot go back to having no total.
                bar.remove_task(tasks.pop())
                tasks.append(bar.add_task("working on the result", total=None))

        yield show


class _LogLines:
    """Prints a line for each tenth of a stage, and at least one a minute."""

    def __init__(self, describe: Callable[[Progress], str]) -> None:
        self._describe, self._tenths, self._seconds = describe, 0, 0.0

    def __call__(self, now: Progress) -> None:
        tenths, description = int(now.fraction * 10 + 1e-6), self._describe(now)
        if tenths > self._tenths or now.seconds - self._seconds >= _LONGEST_SILENCE:
            tell([f"{description}, step {now.step:,}"])
            self._seconds = now.seconds
        self._tenths = tenths % 10


class _Describer:
    """Puts progress into words. A stage that has never had an error is described by its energy."""

    def __init__(self) -> None:
        self._stages_with_errors: set[str] = set()

    def __call__(self, now: Progress) -> str:
        self._stages_with_errors |= {now.stage} if now.best_error else set()
        has_error = now.stage in self._stages_with_errors
        best = f"best error {now.best_error:,.1f}" if has_error else f"energy {now.best_energy:,.1f}"
        left = str(timedelta(seconds=round(now.seconds_left))).removeprefix("0:")
        return (
            f"{now.fraction:4.0%} {now.stage}, {left} left, {best}, "
            f"{now.acceptance:.0%} accepted, {_rounded(now.moves_per_second)} moves/s"
        )


def _rounded(count: float) -> str:
    thousands = min(int(math.log10(max(count, 1))) // 3, 3)
    return f"{count / 1000**thousands:.1f}{' kMG'[thousands].strip()}"
