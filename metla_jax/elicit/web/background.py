"""A job runs again whenever there is something new, in another process, so that typing never waits."""

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path

import psutil

_LOW_PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10)


class Job:
    """It runs one of the jobs in `elicit.jobs` at low priority, and calls `when_done` after each run."""

    def __init__(self, name: str, file: Path, when_done: Callable[[], None]) -> None:
        self.has_failed = False
        # The job is told the server's id: in a virtual environment on Windows, its parent is a launcher.
        arguments = name, str(file.resolve()), str(os.getpid())
        self._command = [sys.executable, "-P", "-m", "metla_jax.elicit.jobs", *arguments]
        self._when_done, self._changed = when_done, threading.Condition()
        self._is_due = self._is_running = self._is_stopped = False
        self._process: subprocess.Popen[bytes] | None = None
        threading.Thread(target=self._work, daemon=True).start()

    @property
    def is_busy(self) -> bool:
        return self._is_due or self._is_running

    def wake(self) -> None:
        """Asks for a run. All the calls made during one run lead to one more."""
        with self._changed:
            self._is_due = True
            self._changed.notify()

    def stop(self) -> None:
        """Kills any run that is under way, and starts no other."""
        with self._changed:
            self._is_stopped = True
            self._changed.notify()
            if self._process:
                self._process.kill()
                self._process.wait()

    def _work(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._is_due or self._is_stopped)
                if self._is_stopped:
                    return
                self._is_running, self._is_due = True, False
                # In a session of its own, so that Ctrl-C reaches only the server.
                self._process = process = subprocess.Popen(
                    self._command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, start_new_session=True
                )
            with contextlib.suppress(psutil.Error):
                psutil.Process(process.pid).nice(_LOW_PRIORITY)
            self.has_failed = process.wait() != 0
            self._when_done()
            self._is_running = False
