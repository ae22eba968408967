import errno
import io
import re
import sys

import pytest

from metla_jax.cli.progress import showing_progress
from metla_jax.training.run.progress import Progress

LINE = " 25% metla3, 1:02:05 left, best error 1,234.5, 12% accepted, 8.2M moves/s"


def progress(fraction, seconds=0.0):
    return Progress.of(
        stage="metla3",
        step=500,
        fraction=fraction,
        best_energy=1300.0,
        acceptance=0.12,
        seconds=seconds,
        seconds_left=3725.0,
        best_error=1234.5,
        moves_per_second=8.2e6,
    )


def test_progress_unpacks_as_four_figures():
    assert tuple(progress(0.25)) == (500, 0.25, 1300.0, 0.12)


def test_a_log_on_a_full_disk_does_not_end_the_run(monkeypatch):
    class Full(io.StringIO):
        def write(self, _):
            attempts.append(1)
            raise OSError(errno.ENOSPC, "No space left on device")

    attempts = []
    monkeypatch.setattr(sys, "stderr", Full())
    with showing_progress() as show:
        show(progress(0.25))
    assert attempts


def test_a_log_gets_a_plain_line_for_each_tenth_and_each_minute(capsys):
    with showing_progress() as show:
        for moment in (0.25, 1), (0.26, 2), (0.27, 70), (0.3, 71), (1.0, 72), (0.05, 73), (0.1, 74):
            show(progress(*moment))
    lines = capsys.readouterr().err.splitlines()
    assert lines[0] == f"{LINE}, step 500"
    assert [line[:4] for line in lines] == [" 25%", " 27%", " 30%", "100%", " 10%"]


@pytest.mark.parametrize("earlier", [[], [1.0]])
def test_a_terminal_gets_a_bar(monkeypatch, earlier):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "80")
    with showing_progress() as show:
        for fraction in *earlier, 0.25:
            show(progress(fraction))
    assert re.search(f"━.*{LINE}", terminal.getvalue())
