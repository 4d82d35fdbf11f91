"""2D bang-bang trajectories (TIGERs Mannheim 2023, section 3).

Two axes share the robot's limits by an angle alpha, which is searched so that they finish
together. The axes run along and across the line to the target, so that a robot on course has no
motion across. The search tries sixteen angles at once, in lanes.
"""

import math
from typing import NamedTuple

import numpy as np

from sim.axis import Axis, axis_state, axis_time, plan_axis
from sim.jit import compiled
from sim.lanes import first_of, ids_where, pick, sqrt, vector, vector_table, where, window
from sim.record import LANES, Record
from sim.vec import TINY, clamp, greater, local, norm, norm2, straightened, table_entry, unit

MIN_TANGENT = 1e-3
ALPHAS = vector_table(np.exp(1j * np.linspace(MIN_TANGENT, 0.5 * math.pi - MIN_TANGENT, LANES)))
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
def _cruise_along(vel: complex, max_speed: float, cosine: float, sine: float) -> float:
    """The speed allowed along the line.

    The paper's share is too much while the robot still drifts across faster than the other
    share: together they would pass the speed limit. Then stop where the limit would be met.
    """
    drift, share = abs(vel.imag), max_speed * cosine
    outward = vel.real * cosine - drift * sine
    room = greater(max_speed * max_speed - norm2(vel), 0.0)
    change = sqrt(outward * outward + room) - outward
    too_fast = drift - greater(change, 0.0) * sine > max_speed * sine
    return where(too_fast, clamp(vel.real + change * cosine, MIN_CRUISE, share), share)


@compiled
def _search_alpha(distance: float, vel: complex, limits: Limits) -> complex:
    """Alpha, as a direction: between the two of ALPHAS at which the slower axis changes."""
    alphas = window(ALPHAS, 0)
    cosine, sine = alphas.real, alphas.imag
    cruise = _cruise_along(vel, limits.speed, cosine, sine)
    along = axis_time(distance, vel.real, cruise, limits.acceleration * cosine)
    across = axis_time(0.0, vel.imag, limits.speed * sine, limits.acceleration * sine)
    lag, total = across - along, across + along + TINY
    enough = first_of(ids_where(lag <= 0.0) | 1 << LANES)
    if enough == 0 or enough == LANES:
        return table_entry(ALPHAS, min(enough, LANES - 1))
    before = pick(lag, enough - 1) * pick(total, enough)  # each lag as a share of its total,
    after = pick(lag, enough) * pick(total, enough - 1)  # without dividing
    low, high = table_entry(ALPHAS, enough - 1), table_entry(ALPHAS, enough)
    return straightened(low + (high - low) * (before / (before - after)))


@compiled
def plan(path: Trajectory, pos: complex, vel: complex, target: complex, limits: Limits) -> None:
    """Fill in the trajectory that stops at `target`. It is never faster than the limit or `vel`."""
    path.origin, path.frame = pos, unit(target - pos)
    distance, vel = norm(target - pos), local(vel, path.frame)
    alpha = _search_alpha(distance, vel, limits)
    cosine, sine = alpha.real, alpha.imag
    cruise = _cruise_along(vel, limits.speed, cosine, sine)
    plan_axis(path.along, distance, vel.real, cruise, limits.acceleration * cosine)
    plan_axis(path.across, 0.0, vel.imag, limits.speed * sine, limits.acceleration * sine)


@compiled
def state_at(path: Trajectory, time: float) -> tuple[complex, complex]:
    """Position and velocity at `time` seconds from the start."""
    x, vx = axis_state(path.along, time)
    y, vy = axis_state(path.across, time)
    return path.origin + vector(x, y) * path.frame, vector(vx, vy) * path.frame


@compiled
def duration(path: Trajectory) -> float:
    """The time until the robot is at rest."""
    return greater(path.along.t3, path.across.t3)


@compiled
def destination(path: Trajectory) -> complex:
    """Where the robot comes to rest."""
    return path.origin + vector(path.along.end, path.across.end) * path.frame
