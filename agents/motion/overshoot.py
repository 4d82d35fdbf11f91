"""Overshooting trajectories (TIGERs Mannheim 2023, section 4).

To be at a target at a given time, a robot need not stop there. It heads for a *virtual
destination* beyond, chosen so that it passes the target on time, or as early as it can.
"""

import math
from enum import IntEnum

from agents.motion.trajectory import MIN_TANGENT, Limits, Trajectory
from sim.axis import Axis, axis_state, plan_axis
from sim.jit import compiled
from sim.vec import NEVER, greater, local, norm, sign, unit

SEARCH_STEPS = 9
HIT_DISTANCE = 0.002  # m
TIME_TOLERANCE = 0.1  # s by which the axes may finish apart


class Profile(IntEnum):
    """The leaves of the paper's decision tree."""

    TRAPEZOID_TOO_SLOW = 0  # d3
    TRAPEZOID_EARLY = 1  # d4
    TRAPEZOID_HIT = 2  # d5
    STRAIGHT_TOO_SLOW = 3  # d6
    TRIANGLE_TOO_SLOW = 4  # d7
    TRIANGLE_EARLY = 5  # d8.1
    TRIANGLE_HIT = 6  # d8.2
    RECOVERY = 7  # d1


@compiled
def virtual_destination(
    distance: float, v0: float, limits: Limits, time: float
) -> tuple[float, int]:
    """Where to head on one axis to be `distance` away at `time`, and the Profile that results."""
    way = sign(distance)
    distance, v0, a = way * distance, way * v0, limits.acceleration
    braking_distance = v0 * v0 / (2.0 * a)
    if v0 > 0.0 and braking_distance > distance:
        slowest = (v0 - math.sqrt(greater(v0 * v0 - 2.0 * a * distance, 0.0))) / a
        if slowest < time:  # d1: it passes too early whatever it does, so it must come back
            back, _ = _forwards(braking_distance - distance, 0.0, limits, time - v0 / a)
            return way * (braking_distance - back), Profile.RECOVERY.value
    end, profile = _forwards(distance, v0, limits, time)
    return way * end, profile


@compiled
def _forwards(distance: float, v0: float, limits: Limits, time: float) -> tuple[float, int]:
    top, a = limits
    rise = abs(top - v0) / a
    rise_distance, braking_distance = 0.5 * (top + v0) * rise, top * top / (2.0 * a)
    if distance > rise_distance:  # d2
        rest, rest_time = distance - rise_distance, time - rise
        if rest > top * rest_time:
            return distance + braking_distance, Profile.TRAPEZOID_TOO_SLOW.value
        if rest >= braking_distance and (rest + braking_distance) / top <= rest_time:
            return distance, Profile.TRAPEZOID_EARLY.value
        braking = math.sqrt(2.0 * (top * rest_time - rest) / a)
        if braking <= rest_time and braking <= top / a:
            cruise_distance = top * (rest_time - braking)
            return rise_distance + cruise_distance + braking_distance, Profile.TRAPEZOID_HIT.value
    if v0 > top:
        return v0 * v0 / (2.0 * a), Profile.STRAIGHT_TOO_SLOW.value
    return _triangle(distance, v0, a, time)


@compiled
def _triangle(distance: float, v0: float, a: float, time: float) -> tuple[float, int]:
    arrival_speed2 = 2.0 * a * distance + v0 * v0
    if (math.sqrt(arrival_speed2) - v0) / a > time:
        return distance + arrival_speed2 / (2.0 * a), Profile.TRIANGLE_TOO_SLOW.value
    if (2.0 * math.sqrt(0.5 * arrival_speed2) - v0) / a <= time:
        return distance, Profile.TRIANGLE_EARLY.value
    braking = math.sqrt(greater((a * time + 2.0 * v0) * time - 2.0 * distance, 0.0) / (2.0 * a))
    peak = v0 + a * (time - braking)
    return (2.0 * peak * peak - v0 * v0) / (2.0 * a), Profile.TRIANGLE_HIT.value


@compiled
def _plan_timed_axis(axis: Axis, distance: float, v0: float, limits: Limits, time: float) -> float:
    """Returns by how much the axis misses its target at `time`."""
    end, _ = virtual_destination(distance, v0, limits, time)
    plan_axis(axis, end, v0, limits.speed, limits.acceleration)
    return abs(axis_state(axis, time)[0] - distance)


@compiled
def _plan_shared(
    path: Trajectory,
    distance: float,
    vel: complex,
    limits: Limits,
    time: float,
    half_tangent: float,
) -> tuple[float, float]:
    """Plan both axes for tan(alpha / 2), which runs from 0 to 1. Returns their misses."""
    tangent = 2.0 * half_tangent / (1.0 - half_tangent * half_tangent)
    cosine = 1.0 / math.sqrt(1.0 + tangent * tangent)
    sine = tangent * cosine
    along = Limits(limits.speed * cosine, limits.acceleration * cosine)
    across = Limits(limits.speed * sine, limits.acceleration * sine)
    along_miss = _plan_timed_axis(path.along, distance, vel.real, along, time)
    return along_miss, _plan_timed_axis(path.across, 0.0, vel.imag, across, time)


@compiled
def plan_timed(
    path: Trajectory, pos: complex, vel: complex, target: complex, limits: Limits, time: float
) -> float:
    """Fill in a trajectory that is at `target` at `time`. Returns by how far it misses.

    Alpha evens out the axes' durations, as in the paper, but only among the angles that hit:
    while an axis misses, the search gives that axis more.
    """
    path.origin, path.frame = pos, unit(target - pos)
    distance, vel = norm(target - pos), local(vel, path.frame)
    low, high, best, best_miss = 0.5 * MIN_TANGENT, 1.0, 0.5, NEVER
    for _ in range(SEARCH_STEPS):
        middle = 0.5 * (low + high)
        along, across = _plan_shared(path, distance, vel, limits, time, middle)
        miss = norm(complex(along, across))
        if miss <= greater(best_miss, HIT_DISTANCE):
            best, best_miss = middle, miss
        across_lag = path.across.t3 - path.along.t3
        if miss < HIT_DISTANCE and abs(across_lag) < TIME_TOLERANCE:
            return miss
        across_needs_more = across_lag > 0.0 if miss < HIT_DISTANCE else across > along
        low, high = (middle, high) if across_needs_more else (low, middle)
    _plan_shared(path, distance, vel, limits, time, best)
    return best_miss
