"""What the robot and ball filters share: the Kalman step, late data and overlapping cameras."""

import math
from collections import deque
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

HISTORY = 12  # sightings kept, so that a late one can be put in its place
HANDOVER_TIME = 0.04  # s without the lead camera before another takes over
CAMERA_DISAGREEMENT = 0.02  # m, typical between two cameras
MAX_DISAGREEMENT = 0.1  # m; further apart, they are not seeing the same thing on the ground
OFFSET_LIFETIME = 0.15  # s
OFFSET_GAIN = 0.2

# The covariance of a position and its velocity along one axis: (pp, pv, vv).
Spread = tuple[float, float, float]


def widened(spread: Spread, dt: float, noise: float) -> Spread:
    """The spread after `dt` of white acceleration with the density `noise`, in m^2/s^3."""
    pp, pv, vv = spread
    added = noise * dt
    return (
        pp + dt * (2 * pv + dt * (vv + added / 3)),
        pv + dt * (vv + added / 2),
        vv + added,
    )


def corrected(spread: Spread, variance: float) -> tuple[float, float, Spread]:
    """The position and velocity gains for a measured position, and the spread after it."""
    pp, pv, vv = spread
    gain, velocity_gain = pp / (pp + variance), pv / (pp + variance)
    return gain, velocity_gain, (pp - gain * pp, pv - gain * pv, vv - velocity_gain * pv)


def wrapped(angle: float) -> float:
    """The same angle, between -pi and pi."""
    return math.remainder(angle, math.tau)


class Timed(Protocol):
    @property
    def time(self) -> float: ...


State = TypeVar("State", bound=Timed)
Sighting = TypeVar("Sighting", bound=Timed)


class History(Generic[State, Sighting]):
    """A filter's recent past. A late sighting is applied at its own time, and the rest redone."""

    def __init__(self, state: State, step: Callable[[State, Sighting], State]) -> None:
        self.state = state
        self._step = step
        # Each sighting, with the state before it.
        self._past: deque[tuple[State, Sighting]] = deque(maxlen=HISTORY)

    def add(self, sighting: Sighting) -> None:
        """Take in a sighting, unless it is older than all that is remembered."""
        past = self._past
        if sighting.time >= self.state.time:
            past.append((self.state, sighting))
            self.state = self._step(self.state, sighting)
        elif past and sighting.time >= past[0][0].time:
            self.state, later = past.pop()
            self.add(sighting)
            self.add(later)


class Cameras:
    """Merges the cameras that see one object.

    Cameras disagree by centimetres, and a filter fed by each in turn would take that for speed.
    So one camera leads the filter, and the others only shift its position to the mean of them all.
    """

    def __init__(self, lead: int, time: float) -> None:
        self.lead = lead
        self.seen = time  # by the lead camera
        self._offsets: dict[int, tuple[complex, float]] = {}

    def leads(self, camera: int, time: float) -> bool:
        """Whether this sighting goes to the filter. Its camera may take the lead with it."""
        if camera != self.lead:
            if time - self.seen < HANDOVER_TIME:
                return False
            self.lead = camera
            self._offsets.clear()
        if time > self.seen:
            self.seen = time
        return True

    def compare(self, camera: int, time: float, offset: complex) -> None:
        """Note how far from the filter's position another camera puts the object."""
        if abs(offset) < MAX_DISAGREEMENT:
            mean = self._offsets[camera][0] if camera in self._offsets else offset
            self._offsets[camera] = mean + OFFSET_GAIN * (offset - mean), time

    def shift(self) -> complex:
        """From the filter's position to the mean of the cameras."""
        if not self._offsets:
            return 0j
        oldest = self.seen - OFFSET_LIFETIME
        self._offsets = {key: item for key, item in self._offsets.items() if item[1] > oldest}
        return sum(offset for offset, _ in self._offsets.values()) / (len(self._offsets) + 1)


class NoiseGauge:
    """A running estimate of the cameras' noise: a median, which manoeuvres do not disturb."""

    RATE = 1.03

    def __init__(self, start: float, least: float, most: float) -> None:
        self.deviation = start
        self._least, self._most = least, most

    def add(self, sample: float) -> None:
        """Take in a sample whose median is the standard deviation."""
        if sample > self.deviation:
            self.deviation = min(self.deviation * self.RATE, self._most)
        else:
            self.deviation = max(self.deviation / self.RATE, self._least)
