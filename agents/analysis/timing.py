"""Quick estimates of how long a robot needs to get somewhere."""

import math

from agents.motion.axis import axis_time
from sim.jit import compiled
from sim.robot import Robot, RobotSpec
from sim.vec import TINY, cross, dot, greater, lesser, norm

DRIFT_COST = 0.6  # share of the time to cancel a sideways drift that is lost


@compiled
def stop_time(robot: Robot, spec: RobotSpec, point: complex, slack: float) -> float:
    """The time to come to rest within `slack` of `point`."""
    offset = point - robot.pos
    distance = norm(offset)
    towards = offset * (1.0 / (distance + TINY))
    along = axis_time(
        greater(distance - slack, 0.0), dot(robot.vel, towards), spec.max_speed, spec.acceleration
    )
    return along + DRIFT_COST * abs(cross(robot.vel, towards)) / spec.acceleration


@compiled
def dash_time(robot: Robot, spec: RobotSpec, point: complex, slack: float) -> float:
    """The time to come within `slack` of `point` at any speed."""
    offset = point - robot.pos
    distance = norm(offset)
    if distance <= slack:
        return 0.0
    v0, top = dot(robot.vel, offset) / distance, spec.max_speed
    arrival2 = v0 * v0 + 2.0 * spec.acceleration * (distance - slack)
    if arrival2 <= top * top:
        return (math.sqrt(arrival2) - v0) / spec.acceleration
    v0 = lesser(v0, top)
    return (distance - slack + 0.5 * (top - v0) ** 2 / spec.acceleration) / top


@compiled
def lunge(spec: RobotSpec, seconds: float) -> float:
    """How far a robot gets from rest in `seconds`."""
    seconds = greater(seconds, 0.0)
    speeding_up = lesser(seconds, spec.max_speed / spec.acceleration)
    return spec.acceleration * speeding_up * (seconds - 0.5 * speeding_up)


@compiled
def sigmoid(x: float) -> float:
    """An S-curve from 0 to 1, close to the logistic function and cheaper."""
    return 0.5 + 0.5 * x / math.sqrt(x * x + 2.5)
