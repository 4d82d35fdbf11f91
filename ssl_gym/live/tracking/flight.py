"""A Kalman filter for a chipped ball.

A camera reports where its line of sight through the ball meets the ground. For a camera at `c` and
height `h`, a report `g` satisfies `g = pos + z * (g - c) / h`, which is linear in the state. So the
curve that gravity gives the reports reveals the height, even to a single camera.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.ball import GRAVITY
from ssl_gym.wire.frames import Ball
from ssl_gym.wire.geometry import ChipModel

MIN_LAUNCH_SPEED = 0.9  # m/s upwards, a hop of 4 cm; lower ones are tracked as flat
MIN_HOP_SPEED = 0.6  # m/s upwards after a bounce
MAX_LAUNCH_SPEED = 7.0
MAX_LAUNCH_AGE = 0.12  # s from a kick to its first sighting
AIR_NOISE = 0.003  # m^2/s^3 in any direction
DRAG_NOISE = 0.005  # 1/s, times the square of the velocity, along it
PARALLAX_ERROR = 0.004  # noise that grows with the height, as a share of the parallax
LAUNCH_ERROR = 0.25  # share by which the upward speed may differ from that of a 45 degree chip
BOUNCE_ERROR = 0.15  # share of the speed by which a bounce may differ from the model

Array = NDArray[np.float64]
_IDENTITY = np.eye(6)
_SHIFT = np.eye(6, k=3)
_POSITION = np.diag([1.0, 1, 1, 0, 0, 0])
_VELOCITY = _IDENTITY - _POSITION
_GROUND = np.diag([1.0, 1, 0, 0, 0, 0])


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
    """The belief that the ball is in the air: x, y, z and their rates, and their covariance."""

    mean: Array
    covariance: Array
    bounces: int = 0

    @property
    def ball(self) -> Ball:
        x, y, z, vx, vy, vz = self.mean.tolist()
        return Ball(complex(x, y), complex(vx, vy), max(z, 0.0), vz)

    @property
    def rolling(self) -> bool:
        """Whether its hops have died down."""
        return self.mean[2] <= 0 and self.mean[5] == 0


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
    mean = np.array([pos.real, pos.imag, z, vel.real, vel.imag, vz])
    deviations = np.array(
        [0.2, 0.2, 0.01 + LAUNCH_ERROR * z, 5.0, 5.0, LAUNCH_ERROR * abs(vz) + 0.1]
    )
    flight = observed(Flight(mean, np.diag(deviations**2)), first, variance)[0]
    return observed(flown(flight, dt, None), second, variance)[0]


def _rise_at_45_degrees(apparent: complex, lean: complex) -> float:
    """Solves `vz = abs(apparent - vz * lean)`; for a camera far to the side, nearly."""
    along = (apparent * lean.conjugate()).real
    root = math.sqrt(along**2 + max(1 - abs(lean) ** 2, 0.1) * abs(apparent) ** 2)
    return abs(apparent) ** 2 / (along + root) if apparent else 0.0


def flown(flight: Flight, dt: float, model: ChipModel | None) -> Flight:
    """The flight `dt` later. With a `model`, it bounces where it meets the ground."""
    if model is not None and not flight.rolling:
        z, vz = float(flight.mean[2]), float(flight.mean[5])
        landing = max((vz + math.sqrt(vz * vz + 2 * GRAVITY * max(z, 0.0))) / GRAVITY, 0.0)
        if landing < dt:
            return flown(_bounced(flown(flight, landing, None), model), dt - landing, model)
    step = _IDENTITY + dt * _SHIFT
    mean = step @ flight.mean
    if not flight.rolling:
        mean[2] -= GRAVITY * dt * dt / 2
        mean[5] -= GRAVITY * dt
    covariance = step @ flight.covariance @ step.T + AIR_NOISE * abs(dt) * _VELOCITY
    covariance[3:, 3:] += (DRAG_NOISE * abs(dt)) * mean[3:, None] * mean[3:]
    return Flight(mean, covariance, flight.bounces)


def _bounced(flight: Flight, model: ChipModel) -> Flight:
    x, y, _, vx, vy, vz = flight.mean.tolist()
    kept = model.other_hops if flight.bounces else model.first_hop
    rise = -vz * min(model.vertical, 0.9)
    mean = np.array([x, y, 0.0, vx * kept, vy * kept, rise if rise > MIN_HOP_SPEED else 0.0])
    along = BOUNCE_ERROR * math.hypot(vx, vy) + 0.05
    deviations = np.array([0.02, 0.02, 0.03, along, along, BOUNCE_ERROR * abs(vz)])
    return Flight(mean, np.diag(deviations**2), flight.bounces + 1)


def shifted(flight: Flight, deviation: float) -> Flight:
    """The flight as another camera, whose frame is off by about `deviation`, knows it."""
    return flight._replace(covariance=flight.covariance + deviation**2 * _GROUND)


def observed(flight: Flight, sighting: Sighting, variance: float) -> tuple[Flight, float, float]:
    """The flight after a sighting, the squared miss in deviations, and the log likelihood."""
    lean = sighting.lean or 0j
    variance += (PARALLAX_ERROR * abs(lean) * flight.mean[2]) ** 2
    rows = [
        ((1.0, 0.0, lean.real, 0.0, 0.0, 0.0), sighting.pos.real),
        ((0.0, 1.0, lean.imag, 0.0, 0.0, 0.0), sighting.pos.imag),
    ]
    if sighting.z > 0:
        rows.append(((0.0, 0.0, 1.0, 0.0, 0.0, 0.0), sighting.z))
    mean, covariance, surprise, spreads = flight.mean, flight.covariance, 0.0, 1.0
    for row, value in rows:
        coupling = covariance.dot(row)
        spread, miss = coupling.dot(row) + variance, value - mean.dot(row)
        mean = mean + coupling * (miss / spread)
        covariance = covariance - coupling[:, None] * (coupling / spread)
        surprise += miss * miss / spread
        spreads *= spread
    likelihood = -(surprise + math.log(spreads)) / 2
    return Flight(mean, covariance, flight.bounces), float(surprise), float(likelihood)
