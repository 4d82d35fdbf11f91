"""2D bang-bang trajectories (TIGERs Mannheim 2023, section 3).

Two axes share the robot's limits by an angle alpha, which is searched so that they finish
together. The axes run along and across the line to the target, so that a robot already on course
needs no search. The search works on tan(alpha) and needs no sine or cosine.
"""

import math
from typing import NamedTuple

from agents.motion.axis import Axis, axis_state, axis_time, plan_axis
from sim.jit import compiled
from sim.record import Record
from sim.vec import NEVER, clamp, greater, lesser, local, norm, norm2, unit

MIN_TANGENT, MAX_TANGENT = 1e-3, 1e3
MAX_SEARCH_STEPS = 12
TIME_TOLERANCE = 0.04  # share of the duration by which the axes may finish apart
SIDESTEP = 1.0 + math.sqrt(2.0)  # stopping a drift and coming back takes this times v / a
MIN_CRUISE = 1e-3  # m/s


class Limits(NamedTuple):
    """What a trajectory may ask of a robot."""

    speed: float  # m/s
    acceleration: float  # m/s^2


class Trajectory(Record):
    """A motion that ends at rest."""

    origin: complex
    frame: complex  # the direction of the `along` axis
    along: Axis
    across: Axis


@compiled
def shares(tangent: float) -> tuple[float, float]:
    """The cosine and sine of alpha: the shares of the limits along and across."""
    cosine = 1.0 / math.sqrt(1.0 + tangent * tangent)
    return cosine, tangent * cosine


@compiled
def _cruise_along(vel: complex, max_speed: float, cosine: float, sine: float) -> float:
    """The speed allowed along the line.

    The paper's share is too much while the robot still drifts across faster than the other
    share: together they would pass the speed limit. Then stop where the limit would be met.
    """
    drift = abs(vel.imag)
    if drift > max_speed * sine:
        outward = vel.real * cosine - drift * sine
        room = greater(max_speed * max_speed - norm2(vel), 0.0)
        change = math.sqrt(outward * outward + room) - outward
        if drift - change * sine > max_speed * sine:
            return clamp(vel.real + change * cosine, MIN_CRUISE, max_speed * cosine)
    return max_speed * cosine


@compiled
def _times(distance: float, vel: complex, limits: Limits, tangent: float) -> tuple[float, float]:
    cosine, sine = shares(tangent)
    cruise = _cruise_along(vel, limits.speed, cosine, sine)
    along = axis_time(distance, vel.real, cruise, limits.acceleration * cosine)
    return along, axis_time(0.0, vel.imag, limits.speed * sine, limits.acceleration * sine)


@compiled
def _search_alpha(distance: float, vel: complex, limits: Limits) -> float:
    """The tangent of alpha. Scaling it by the ratio of the two times converges in a few steps."""
    straight = axis_time(distance, vel.real, limits.speed, limits.acceleration)
    tangent = SIDESTEP * abs(vel.imag) / (limits.acceleration * straight + 1e-6)
    tangent = clamp(tangent, MIN_TANGENT, MAX_TANGENT)
    low, high, best, best_time = MIN_TANGENT, MAX_TANGENT, tangent, NEVER
    for _ in range(MAX_SEARCH_STEPS):
        along, across = _times(distance, vel, limits, tangent)
        duration = greater(along, across)
        if duration < best_time:
            best, best_time = tangent, duration
        low, high = (tangent, high) if across > along else (low, tangent)
        if duration <= (1.0 + TIME_TOLERANCE) * greater(lesser(along, across), straight):
            break
        tangent *= across / (along + 1e-6)
        if not low < tangent < high:
            tangent = math.sqrt(low * high)
    return best


@compiled
def plan(path: Trajectory, pos: complex, vel: complex, target: complex, limits: Limits) -> None:
    """Fill in the trajectory that stops at `target`. It is never faster than the limit or `vel`."""
    path.origin, path.frame = pos, unit(target - pos)
    distance, vel = norm(target - pos), local(vel, path.frame)
    cosine, sine = shares(_search_alpha(distance, vel, limits))
    cruise = _cruise_along(vel, limits.speed, cosine, sine)
    plan_axis(path.along, distance, vel.real, cruise, limits.acceleration * cosine)
    plan_axis(path.across, 0.0, vel.imag, limits.speed * sine, limits.acceleration * sine)


@compiled
def state_at(path: Trajectory, time: float) -> tuple[complex, complex]:
    """Position and velocity at `time` seconds from the start."""
    x, vx = axis_state(path.along, time)
    y, vy = axis_state(path.across, time)
    return path.origin + complex(x, y) * path.frame, complex(vx, vy) * path.frame


@compiled
def duration(path: Trajectory) -> float:
    """The time until the robot is at rest."""
    return greater(path.along.t3, path.across.t3)


@compiled
def destination(path: Trajectory) -> complex:
    """Where the robot comes to rest."""
    return path.origin + complex(path.along.end, path.across.end) * path.frame
