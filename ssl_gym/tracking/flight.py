"""A Kalman filter for a chipped ball.

A camera reports where its line of sight through the ball meets the ground. For a camera at `c` and
height `h`, a report `g` satisfies `g = pos + z * (g - c) / h`, which is linear in the state. So the
curve that gravity gives the reports reveals the height, even to a single camera.
"""

import math
from cmath import phase, rect
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.ball import GRAVITY
from ssl_gym.tracking.flight_steps import MEAN, VX, VZ, Belief, X, Y, advance, correct, new_belief
from ssl_gym.wire.frames import Ball, Robot
from ssl_gym.wire.geometry import ChipModel

MIN_LAUNCH_SPEED = 0.9  # m/s upwards, a hop of 4 cm; lower ones are tracked as flat
MIN_HOP_SPEED = 0.6  # m/s upwards after a bounce
MAX_LAUNCH_SPEED = 7.0
MAX_LAUNCH_AGE = 0.12  # s from a kick to its first sighting
LAUNCH_ERROR = 0.25  # share by which the height at the first sighting may be misjudged
FORWARD_PER_RISE = 1.25  # of a chip's speeds; most leave a little under 45 degrees
KICK_CARRY = 0.8  # share of its sideways speed that a kicked ball keeps
# By how many m/s a chip's speeds may differ from that, if the ball lay still,
SIDEWAYS_ERROR, FORWARD_ERROR, RISE_ERROR = 0.1, 0.6, 2.0
CARRY_ERROR = 0.3  # and by this share of its speed more, if not
MAX_MISFIT = 12.0  # squared deviations
MAX_EVIDENCE = 5.8  # a ball that glances off a robot's front also leaves at a slant
BOUNCE_TURN = 0.03  # m/s sideways
BOUNCE_ERROR = 0.15  # share of the speed by which a bounce may differ from the model


class Sighting(NamedTuple):
    """A camera's report of the ball."""

    time: float
    camera: int
    pos: complex
    lean: complex | None = None  # how far each metre of height moves it; None if that is unknown
    z: float = 0.0  # above 0 only where a simulator gives the height
    touched: bool = False  # whether a robot was near enough to touch the ball
    kicker: Robot | None = None  # the robot that it lay just ahead of


class Error(NamedTuple):
    """One standard deviation of one way in which a believed ball may be wrong."""

    pos: complex = 0j
    vel: complex = 0j
    z: float = 0.0
    vz: float = 0.0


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
    launched(Ball(0j), first, second, 1.0)


class Launch(NamedTuple):
    """The start of a flight."""

    flight: Flight
    evidence: float  # log odds by which its first motion favours a chip over a flat kick


def launched(before: Ball, first: Sighting, second: Sighting, variance: float) -> Launch | None:
    """What the first two sightings after a touch would begin, if they can begin a flight.

    `before` is the ball as the touch found it.
    """
    dt = second.time - first.time
    apparent, launch = (second.pos - first.pos) / dt, None
    if second.z > 0:
        vz = (second.z - first.z) / dt + GRAVITY * dt / 2
        launch = Launch(_measured(first, apparent, vz), math.inf)
    elif first.lean is not None and (kicker := first.kicker or second.kicker):
        launch = _chipped(before, first, rect(1.0, kicker.heading), apparent, 2 * variance / dt**2)
    if launch is None:
        return None
    flight = observed(launch.flight, first, variance)[0]
    return launch._replace(flight=observed(flown(flight, dt, None), second, variance)[0])


def _measured(first: Sighting, vel: complex, vz: float) -> Flight:
    """A flight whose heights a simulator gives."""
    errors = [
        *_either_way(Error(pos=0.2), Error(vel=5.0)),
        Error(z=0.01 + LAUNCH_ERROR * first.z),
        Error(vz=0.1 + LAUNCH_ERROR * abs(vz)),
    ]
    return _believed(Ball(first.pos, vel, first.z, vz), errors)


def _chipped(
    before: Ball, first: Sighting, facing: complex, apparent: complex, blur: float
) -> Launch | None:
    """A chip leaves the way that its kicker is `facing`. `blur` is the variance of `apparent`."""
    lean, doubt = first.lean or 0j, CARRY_ERROR * abs(before.vel)
    kept = 1j * facing * KICK_CARRY * (before.vel / facing).imag
    forward, sideways = FORWARD_ERROR + doubt, SIDEWAYS_ERROR + doubt
    variances = forward**2 + blur, sideways**2 + blur
    vz, misfit, flat_misfit = _fit_rise((apparent - kept) / facing, lean / facing, variances)
    if not MIN_LAUNCH_SPEED < vz < MAX_LAUNCH_SPEED or misfit > MAX_MISFIT:
        return None
    age = min(abs(first.pos - before.pos) / abs(apparent), MAX_LAUNCH_AGE)
    z, way = vz * age, facing * FORWARD_PER_RISE
    errors = [
        *_either_way(Error(pos=0.2)),
        Error(vel=way * RISE_ERROR, z=age * RISE_ERROR, vz=RISE_ERROR),
        Error(vel=facing * forward),
        Error(vel=1j * facing * sideways),
        Error(z=0.01 + LAUNCH_ERROR * z),
    ]
    flight = _believed(Ball(first.pos - z * lean, kept + way * vz, z, vz), errors)
    return Launch(flight, min(max((flat_misfit - misfit) / 2, 0.0), MAX_EVIDENCE))


def _fit_rise(
    seen: complex, lean: complex, variances: tuple[float, float]
) -> tuple[float, float, float]:
    """The upward speed that best explains a velocity that is `seen`, in the kicker's frame.

    Also returns the squared deviations that are left, and those that a flat kick would leave.
    """
    parts, weights = np.array([seen.real, seen.imag]), 1 / np.array(variances)
    gains = np.array([lean.real + FORWARD_PER_RISE, lean.imag])  # for each m/s upwards
    vz = (weights * gains) @ parts / ((weights * gains) @ gains + 1 / MAX_LAUNCH_SPEED**2)
    misfit = weights @ (parts - gains * vz) ** 2
    return float(vz), float(misfit), seen.imag**2 / variances[1]


def _either_way(*errors: Error) -> list[Error]:
    """Errors that are as large across the field as along it."""
    return [*errors, *(Error(1j * error.pos, 1j * error.vel) for error in errors)]


def _believed(ball: Ball, errors: Sequence[Error], bounces: int = 0) -> Flight:
    mean, *rows = (
        [pos.real, pos.imag, z, vel.real, vel.imag, vz] for pos, vel, z, vz in (ball, *errors)
    )
    return Flight.of(new_belief(mean, rows), bounces)


def flown(flight: Flight, dt: float, model: ChipModel | None) -> Flight:
    """The flight `dt` later. With a `model`, it bounces where it meets the ground."""
    falling = not flight.rolling
    if model is not None and falling:
        _, _, z, vz = flight.ball
        landing = (vz + math.sqrt(vz * vz + 2 * GRAVITY * z)) / GRAVITY
        if landing < dt:
            landed = flown(flight, landing, None)
            return flown(bounced(landed, model, landed.ball.pos), dt - landing, model)
    belief = flight.belief.copy()
    advance(belief, float(dt), falling)
    return Flight.of(belief, flight.bounces)


def bounced(flight: Flight, model: ChipModel, pos: complex) -> Flight:
    """The flight as it leaves the ground at `pos`. A bounce slows it, but hardly turns it."""
    _, vel, z, vz = flight.ball
    fall = math.sqrt(vz * vz + 2 * GRAVITY * z)
    kept, way = (
        vel * (model.other_hops if flight.bounces else model.first_hop),
        rect(1.0, phase(vel)),
    )
    rise = fall * min(model.vertical, 0.9)
    across = np.array([-way.imag, way.real])
    turn = math.sqrt(across @ flight.belief[VX:VZ, VX:VZ] @ across) + BOUNCE_TURN
    errors = [
        *_either_way(Error(pos=0.02)),
        Error(vel=way * (BOUNCE_ERROR * abs(vel) + 0.05)),
        Error(vel=1j * way * turn),
        Error(z=0.03),
        Error(vz=BOUNCE_ERROR * fall),
    ]
    ball = Ball(pos, kept, 0.0, rise if rise > MIN_HOP_SPEED else 0.0)
    return _believed(ball, errors, flight.bounces + 1)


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
