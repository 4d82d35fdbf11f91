"""One steady time axis from the clocks of several cameras.

Capture times give the best intervals, but their epoch is arbitrary, may differ between cameras,
and jumps when the sender restarts. The local clock is used only to bridge such breaks, and to
tell clocks apart: a packet crosses the network at once, so packets that arrive together were sent
together.
"""

import math
from collections import deque
from dataclasses import dataclass, field

from ssl_gym.tracking.frame_rhythm import FrameRhythm

MAX_LATE = 0.15  # s behind the newest frame
MAX_EARLY = 0.5  # s ahead of what the local clock expects
STRIKES = 3  # frames in a row that must misfit before we believe that a clock has jumped
SAME_INSTANT = 0.004  # s
MAX_CAMERAS = 32
SAME_CLOCK = 0.018  # s between two clocks, within which a socket read each tick cannot tell them
OFFSET_SLACK = 0.012  # s by which a separate clock's offset may be off before it is corrected
COMPARISONS = 15  # frames whose median gives an offset
FRESH = 0.05  # s since the first camera's frame came, within which another is compared with it


@dataclass(slots=True)
class _Clock:
    offset: float
    strikes: int = 0
    latest: float = 0.0  # its newest frame's time
    sent: float = 0.0  # when that left, on our axis,
    arrival: float = -math.inf  # and when it came, on the local clock
    rhythm: FrameRhythm = field(default_factory=FrameRhythm)
    offsets: deque[float] = field(default_factory=lambda: deque(maxlen=COMPARISONS))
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

    def place(
        self,
        camera: int,
        number: int,
        stamp: float,
        now: float,
        work: float = 0.0,
        beat: bool = False,
    ) -> float | None:
        """A frame's time; None for a repeat, or for one whose stamp cannot be believed.

        `work` is the time that the sender had the image. With `beat`, its stamps are evened out.
        """
        clock = self._clocks.get(camera) or self._add_clock(camera, stamp, now)
        if (stamp, number) in clock.recent:
            return None
        if stands := bool(clock.recent) and clock.recent[-1][0] == stamp:  # but images are new
            clock.offset = self.at(now) - stamp
            clock.offsets.clear()
        clock.recent.append((stamp, number))
        if not self._fits(stamp + clock.offset, now):
            clock.strikes += 1
            if clock.strikes < STRIKES:
                return None
            clock.offset = self._offset_for(stamp, now)
            clock.offsets.clear()
        clock.strikes = 0
        if not stands:
            self._compare(clock, stamp + work, now)
        time = (clock.rhythm.smoothed(number, stamp) if beat else stamp) + clock.offset
        clock.latest, clock.sent, clock.arrival = time, stamp + work + clock.offset, now
        if time > self.latest or self.arrival is None:
            self.latest, self.arrival, self.images = time, now, self.images + 1
        return time

    def is_whole(self) -> bool:
        """Whether every camera that is still sending has sent its image of the newest instant."""
        lags = (self.latest - clock.latest for clock in self._clocks.values())
        return not any(SAME_INSTANT < lag < MAX_LATE for lag in lags)

    def _compare(self, clock: _Clock, sent: float, now: float) -> None:
        """Set a clock by the first of those that are sending."""
        first = next(c for c in self._clocks.values() if c is clock or now - c.arrival < FRESH)
        if first is clock:
            return
        same_moment = abs(sent + first.offset - first.sent) < SAME_INSTANT
        clock.offsets.append(
            first.offset if same_moment else first.sent + now - first.arrival - sent
        )
        offset = sorted(clock.offsets)[len(clock.offsets) // 2]
        if abs(offset - first.offset) < SAME_CLOCK:
            clock.offset = first.offset
        elif abs(offset - clock.offset) > OFFSET_SLACK:
            clock.offset = offset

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
