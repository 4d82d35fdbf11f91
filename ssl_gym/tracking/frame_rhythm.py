"""A camera's steady beat, recovered from capture times that wobble.

Images are exposed at even intervals, but stamped when they reach the software. A few milliseconds
of error in one interval are a large error in a speed.
"""

MAX_WOBBLE = 0.008  # s from the beat; a stamp further off means that there is no beat to follow
MEMORY = 60  # frames
LEARNING = 10  # frames, before the period is trusted
MAX_SKIPPED = 30  # frames


class FrameRhythm:
    """A straight line through the recent stamps of one camera, by an alpha-beta filter."""

    def __init__(self) -> None:
        self._count, self._number = 0, 0
        self._time, self._period = 0.0, 0.0  # s

    def smoothed(self, number: int, stamp: float) -> float:
        """When the image was probably taken. Even stamps come back as they are."""
        frames = self._frames_since(number, stamp)
        if frames is None:
            self._count, self._number, self._time, self._period = 1, number, stamp, 0.0
            return stamp
        expected = self._time + frames * self._period
        if frames <= 0:  # it has been overtaken on its way
            return expected if self._count >= LEARNING else stamp
        count = self._count = min(self._count + 1, MEMORY)
        miss, weight = stamp - expected, 1.0 / (count * (count + 1))
        self._number, self._time = number, expected + miss * 2 * (2 * count - 1) * weight
        self._period += miss * 6 * weight / frames
        return self._time

    def _frames_since(self, number: int, stamp: float) -> int | None:
        """Periods since the last image. A sender that misses an image may not count it."""
        counted, elapsed = number - self._number, stamp - self._time
        if not self._count or counted == 0 or abs(counted) > MAX_SKIPPED:
            return None
        if self._count < LEARNING:
            steady = self._count < 3 or abs(elapsed - counted * self._period) < 2 * MAX_WOBBLE
            return counted if steady and elapsed * counted > 0 else None
        for frames in (counted, round(elapsed / self._period) if self._period > 0 else 0):
            if frames * counted > 0 and abs(elapsed - frames * self._period) < MAX_WOBBLE:
                return frames
        return None
