"""One steady time axis from the clocks of several cameras.

Capture times give the best intervals, but their epoch is arbitrary, may differ between cameras,
and jumps when the sender restarts. The local clock is used only to bridge such breaks.
"""

from collections import deque
from dataclasses import dataclass, field

MAX_LATE = 0.15  # s behind the newest frame
MAX_EARLY = 0.5  # s ahead of what the local clock expects
STRIKES = 3  # frames in a row that must misfit before we believe that a clock has jumped
SAME_INSTANT = 0.004  # s
MAX_CAMERAS = 32


@dataclass(slots=True)
class _Clock:
    offset: float
    strikes: int = 0
    latest: float = 0.0  # its newest frame's time
    recent: deque[tuple[float, int]] = field(default_factory=lambda: deque(maxlen=16))


class CameraClocks:
    """Places each frame on an axis that starts at 0 with the first."""

    def __init__(self) -> None:
        self.latest = 0.0  # the newest frame's time
        self.arrival: float | None = None  # when that frame came, on the local clock
        self.images = 0  # how many have been the newest
        self._clocks: dict[int, _Clock] = {}

    def at(self, now: float) -> float:
        """The time of a frame that would arrive at the local time `now`."""
        return self.latest + (0.0 if self.arrival is None else max(now - self.arrival, 0.0))

    def place(self, camera: int, number: int, stamp: float, now: float) -> float | None:
        """A frame's time; None for a repeat, or for one whose stamp cannot be believed."""
        clock = self._clocks.get(camera) or self._add_clock(camera, stamp, now)
        if (stamp, number) in clock.recent:
            return None
        if clock.recent and clock.recent[-1][0] == stamp:  # new images, but a clock that stands
            clock.offset = self.at(now) - stamp
        clock.recent.append((stamp, number))
        if not self._fits(stamp + clock.offset, now):
            clock.strikes += 1
            if clock.strikes < STRIKES:
                return None
            clock.offset = self._offset_for(stamp, now)
        clock.strikes = 0
        time = clock.latest = stamp + clock.offset
        if time > self.latest or self.arrival is None:
            self.latest, self.arrival, self.images = time, now, self.images + 1
        return time

    def is_whole(self) -> bool:
        """Whether every camera that is still sending has sent its image of the newest instant."""
        lags = (self.latest - clock.latest for clock in self._clocks.values())
        return not any(SAME_INSTANT < lag < MAX_LATE for lag in lags)

    def _fits(self, time: float, now: float) -> bool:
        return self.latest - MAX_LATE < time < self.at(now) + MAX_EARLY

    def _offset_for(self, stamp: float, now: float) -> float:
        """Another camera's offset if they share a clock; else one that makes the frame current."""
        shared = (c.offset for c in self._clocks.values() if self._fits(stamp + c.offset, now))
        return next(shared, self.at(now) - stamp)

    def _add_clock(self, camera: int, stamp: float, now: float) -> _Clock:
        if len(self._clocks) >= MAX_CAMERAS:
            del self._clocks[next(iter(self._clocks))]
        self._clocks[camera] = _Clock(self._offset_for(stamp, now))
        return self._clocks[camera]
