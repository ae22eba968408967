import io
import re
import sys

import pytest

from metla_jax.cli.progress import showing_progress
from metla_jax.training.progress import Progress

LINE = " 25%, 1:02:05 left, best error 1,234.5, 12% accepted, 8.2M moves/s"


def progress(fraction, seconds=0.0):
    return Progress("metla3", 500, fraction, seconds, 3725.0, 1234.5, 1300.0, 0.12, 8_200_000.0)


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
