"""Running a loop in real time until it is asked to end."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

MAX_CATCH_UP = 0.05  # s; ticks that are later than this are skipped, not hurried
_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")


class Metronome:
    """Waits for evenly spaced moments."""

    def __init__(self) -> None:
        self._due = time.perf_counter()

    def wait(self, period: float) -> float:
        """Sleep until `period` after the last moment, and return the time."""
        self._due += period
        now = time.perf_counter()
        if now < self._due:
            time.sleep(self._due - now)
            return time.perf_counter()
        if now - self._due > MAX_CATCH_UP:
            self._due = now
        return now


@contextmanager
def caught_signals() -> Iterator[Callable[[], int]]:
    """Turn Ctrl-C, SIGTERM and a closed terminal into a flag, so that none cuts a shutdown short.

    Yields a function that gives the number of the signal that came, or 0.
    """
    caught = [0]

    def catch(number: int, _: object) -> None:
        caught[0] = number

    main = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in _SIGNALS if main and hasattr(signal, name)]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:  # nohup
        numbers = [number for number in numbers if number != signal.SIGHUP]
    previous = {number: signal.signal(number, catch) for number in numbers}
    try:
        yield lambda: caught[0]
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
