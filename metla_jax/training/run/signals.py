"""Ctrl-C and SIGTERM ask a run to stop at its next checkpoint."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass


class Stopped(BaseException):
    """A run has saved its checkpoint, and ends because of the signal with this number."""

    def __init__(self, number: int) -> None:
        self.number = number


@dataclass
class StopRequest:
    number: int = 0  # Of the signal; 0 while there has been none.

    def receive(self, number: int, _frame: object) -> None:
        if self.number == number == signal.SIGINT:
            raise KeyboardInterrupt
        if not self.number:
            with suppress(OSError):  # Not through `logging`, which the signal may have interrupted.
                again = " Press Ctrl-C again to quit at once." * (number == signal.SIGINT)
                os.write(2, f"Stopping at the next checkpoint.{again}\n".encode())
        self.number = number


@contextmanager
def deferring_signals(request: StopRequest) -> Iterator[None]:
    """Holds signals back. Once the run has stopped or finished, one does what it would have done."""
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {
        number: signal.signal(number, request.receive)
        for number in numbers
        if signal.getsignal(number) != signal.SIG_IGN
    }
    is_stopped = False
    try:
        yield
    except Stopped as stop:
        request.number, is_stopped = stop.number, True
    finally:
        for number, handler in before.items():
            signal.signal(number, handler or signal.SIG_DFL)
    if request.number:
        signal.raise_signal(request.number)
    if is_stopped:  # The caller's handler has let it pass, but there is no result to return.
        raise KeyboardInterrupt
