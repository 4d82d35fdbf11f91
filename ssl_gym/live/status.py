"""The status line of a live match, with warnings printed above it."""

import logging
import math
import shutil
import sys
from contextlib import suppress

from ssl_gym.live.notices import log

TERMINAL_PERIOD = 0.25  # s between updates in place
FILE_PERIOD = 5.0  # s between lines, where the output is not a terminal


class StatusLine(logging.Handler):
    """Writes to standard error until it is closed. A stream that has gone away is ignored."""

    def __init__(self) -> None:
        super().__init__()
        self._in_place = sys.stderr.isatty()
        self._shown = 0  # characters
        self._next = -math.inf
        log.addHandler(self)

    def is_due(self, now: float) -> bool:
        return now >= self._next

    def show(self, text: str, now: float, client: object = None) -> None:
        self._next = now + (TERMINAL_PERIOD if self._in_place else FILE_PERIOD)
        if self._in_place:
            text = text[: shutil.get_terminal_size().columns - 1]
            self._write(f"\r{text:{self._shown}}")
            self._shown = len(text)
        else:
            self._write(text + "\n")

    def emit(self, record: logging.LogRecord) -> None:
        self._erase()
        self._write(f"ssl-gym: {record.getMessage()}\n")

    def close(self) -> None:
        self._erase()
        log.removeHandler(self)
        super().close()

    def _erase(self) -> None:
        if self._shown:
            self._write(f"\r{'':{self._shown}}\r")
        self._shown = 0

    def _write(self, text: str) -> None:
        with suppress(OSError, ValueError):
            sys.stderr.write(text)
            sys.stderr.flush()
