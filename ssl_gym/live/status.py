"""The status line of a live match, with warnings printed above it."""

import logging
import math
import shutil
import sys
from collections import deque
from contextlib import suppress

from sim.clock import TICKS_PER_SECOND
from ssl_gym.live.notices import log
from ssl_gym.live.player import Player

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

    def show(self, text: str, now: float) -> None:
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


class TickTimes:
    """How long the ticks of the last ten seconds took."""

    def __init__(self) -> None:
        self._times: deque[float] = deque([0.0], maxlen=10 * TICKS_PER_SECOND)
        self.add = self._times.append

    @property
    def p99(self) -> float:
        return sorted(self._times)[len(self._times) * 99 // 100]


def describe(player: Player, times: TickTimes, now: float) -> str:
    """Vision age, referee, play, tick time, and any packets that were thrown away."""
    inputs, referee = player.inputs, player.referee
    age = inputs.vision_age(now)
    call = f"{referee.command.name} {referee.blue.score}:{referee.yellow.score}"
    parts = [
        f"vision {age * 1e3:.0f} ms" if age < 10 else "vision none",
        f"referee {call if inputs.referee else 'none'}",
        f"STOPPED: {player.stopped}" if player.stopped else f"play {player.pilot.play}",
        f"tick {times.p99 * 1e3:.1f} ms",
    ]
    if malformed := inputs.malformed + player.output.malformed:
        parts.append(f"{malformed} malformed")
    if inputs.dropped:
        parts.append(f"{inputs.dropped} dropped")
    return " | ".join(parts)
