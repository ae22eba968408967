"""Progress on standard error: a bar on a terminal, and a plain line for each tenth in a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import progress as rich
from rich.console import Console

if TYPE_CHECKING:
    from metla_jax.training.train import Progress


@contextmanager
def showing_progress() -> Iterator[Callable[["Progress"], None]]:
    if not sys.stderr.isatty():
        yield _Lines()
        return
    columns = rich.BarColumn(), rich.TaskProgressColumn(), rich.TimeRemainingColumn(), "{task.description}"
    with rich.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("getting ready", total=None)
        yield lambda now: bar.update(task, total=1, completed=now.fraction, description=_describe(now))


class _Lines:
    def __init__(self) -> None:
        self._tenths = 0

    def __call__(self, now: "Progress") -> None:
        tenths = int(now.fraction * 10 + 1e-6)
        is_new = tenths > self._tenths
        self._tenths = tenths  # It falls back when the next search begins.
        if is_new:
            print(f"{now.fraction:4.0%}  step {now.step:,}, {_describe(now)}", file=sys.stderr)


def _describe(now: "Progress") -> str:
    return f"best energy {now.best_energy:,.1f}, {now.acceptance:.0%} of moves accepted"
