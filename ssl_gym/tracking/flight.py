"""A Kalman filter for a chipped ball.

A camera reports where its line of sight through the ball meets the ground. For a camera at `c` and
height `h`, a report `g` satisfies `g = pos + z * (g - c) / h`, which is linear in the state. So the
curve that gravity gives the reports reveals the height, even to a single camera.
"""

import math
from typing import NamedTuple

from sim.ball import GRAVITY
from ssl_gym.tracking.flight_steps import MEAN, Belief, X, Y, advance, correct, new_belief
from ssl_gym.wire.frames import Ball
from ssl_gym.wire.geometry import ChipModel

MIN_LAUNCH_SPEED = 0.9  # m/s upwards, a hop of 4 cm; lower ones are tracked as flat
MIN_HOP_SPEED = 0.6  # m/s upwards after a bounce
MAX_LAUNCH_SPEED = 7.0
MAX_LAUNCH_AGE = 0.12  # s from a kick to its first sighting
LAUNCH_ERROR = 0.25  # share by which the upward speed may differ from that of a 45 degree chip
BOUNCE_ERROR = 0.15  # share of the speed by which a bounce may differ from the model


class Sighting(NamedTuple):
    """A camera's report of the ball."""

    time: float
    camera: int
    pos: complex
    lean: complex | None = None  # how far each metre of height moves it; None if that is unknown
    z: float = 0.0  # above 0 only where a simulator gives the height
    touched: bool = False  # whether a robot was near enough to touch the ball
    kicked: bool = False  # whether it lay just ahead of a kicker


class Flight(NamedTuple):
    """The belief that the ball is in the air, and the ball that it expects."""

    belief: Belief
    ball: Ball
    bounces: int

    @classmethod
    def of(cls, belief: Belief, bounces: int = 0) -> "Flight":
        x, y, z, vx, vy, vz = belief[MEAN].tolist()
        return cls(belief, Ball(complex(x, y), complex(vx, vy), max(z, 0.0), vz), bounces)

    @property
    def rolling(self) -> bool:
        """Whether its hops have died down."""
        return self.ball.z == 0 and self.ball.vz == 0


def load_kernels() -> None:
    """Compile or load the filter, so that the first chip does not wait for it."""
    first, second = (Sighting(time, 0, complex(time), z=time) for time in (0.1, 0.2))
    launched(0j, first, second, 1.0)


def launched(origin: complex, first: Sighting, second: Sighting, variance: float) -> Flight | None:
    """The flight that the first two sightings after a touch at `origin` would begin, if any can."""
    dt, lean = second.time - first.time, first.lean or 0j
    apparent = (second.pos - first.pos) / dt
    if second.z > 0:
        z, vz = first.z, (second.z - first.z) / dt + GRAVITY * dt / 2
    else:
        vz = _rise_at_45_degrees(apparent, lean)
        if first.lean is None or not first.kicked or not MIN_LAUNCH_SPEED < vz < MAX_LAUNCH_SPEED:
            return None
        z = vz * min(abs(first.pos - origin) / abs(apparent), MAX_LAUNCH_AGE)
    pos, vel = first.pos - z * lean, apparent - vz * lean
    mean = pos.real, pos.imag, z, vel.real, vel.imag, vz
    deviations = 0.2, 0.2, 0.01 + LAUNCH_ERROR * z, 5.0, 5.0, LAUNCH_ERROR * abs(vz) + 0.1
    flight = observed(Flight.of(new_belief(mean, deviations)), first, variance)[0]
    return observed(flown(flight, dt, None), second, variance)[0]


def _rise_at_45_degrees(apparent: complex, lean: complex) -> float:
    """Solves `vz = abs(apparent - vz * lean)`; for a camera far to the side, nearly."""
    along = (apparent * lean.conjugate()).real
    root = math.sqrt(along**2 + max(1 - abs(lean) ** 2, 0.1) * abs(apparent) ** 2)
    return abs(apparent) ** 2 / (along + root) if apparent else 0.0


def flown(flight: Flight, dt: float, model: ChipModel | None) -> Flight:
    """The flight `dt` later. With a `model`, it bounces where it meets the ground."""
    falling = not flight.rolling
    if model is not None and falling:
        _, _, z, vz = flight.ball
        landing = (vz + math.sqrt(vz * vz + 2 * GRAVITY * z)) / GRAVITY
        if landing < dt:
            return flown(_bounced(flown(flight, landing, None), model), dt - landing, model)
    belief = flight.belief.copy()
    advance(belief, float(dt), falling)
    return Flight.of(belief, flight.bounces)


def _bounced(flight: Flight, model: ChipModel) -> Flight:
    pos, vel, _, vz = flight.ball
    kept = vel * (model.other_hops if flight.bounces else model.first_hop)
    rise = -vz * min(model.vertical, 0.9)
    mean = pos.real, pos.imag, 0.0, kept.real, kept.imag, rise if rise > MIN_HOP_SPEED else 0.0
    along = BOUNCE_ERROR * abs(vel) + 0.05
    deviations = 0.02, 0.02, 0.03, along, along, BOUNCE_ERROR * abs(vz)
    return Flight.of(new_belief(mean, deviations), flight.bounces + 1)


def shifted(flight: Flight, deviation: float) -> Flight:
    """The flight as another camera, whose frame is off by about `deviation`, knows it."""
    belief = flight.belief.copy()
    for axis in (X, Y):
        belief[axis, axis] += deviation**2
    return flight._replace(belief=belief)


def observed(flight: Flight, sighting: Sighting, variance: float) -> tuple[Flight, float, float]:
    """The flight after a sighting, the squared miss in deviations, and the log likelihood."""
    belief, lean = flight.belief.copy(), sighting.lean or 0j
    surprise, likelihood = correct(belief, complex(sighting.pos), lean, float(sighting.z), variance)
    return Flight.of(belief, flight.bounces), surprise, likelihood
