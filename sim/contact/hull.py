"""A robot's outline as the ball's centre meets it: a disc with a flat front.

Points here are relative to the robot, in its own frame.
"""

import math

from sim.ball import BALL_RADIUS
from sim.jit import compiled
from sim.robot import ROBOT_RADIUS, RobotSpec
from sim.vec import NEVER, TINY, dot, greater, lesser, norm, norm2, unit

REACH = ROBOT_RADIUS + BALL_RADIUS  # m between the centres of a robot and a ball that touches it
MOUTH_DEPTH = 0.004  # m before the front at which the dribbler and ball sensor already act
MOUTH_HEIGHT = 0.04  # m; a higher ball misses the dribbler


@compiled
def penetration(spec: RobotSpec, point: complex) -> tuple[float, complex]:
    """How deep `point` is inside the outline (negative outside), and the nearest way out."""
    under_front = spec.front + BALL_RADIUS - point.real
    under_side = REACH - norm(point)
    return (under_front, 1.0 + 0.0j) if under_front < under_side else (under_side, unit(point))


@compiled
def in_mouth(spec: RobotSpec, point: complex, z: float) -> bool:
    """Whether a ball at `point` is against the dribbler and kicker."""
    at_front = 0.0 < point.real <= spec.front + BALL_RADIUS + MOUTH_DEPTH
    return at_front and abs(point.imag) <= 0.5 * spec.dribbler_width and z < MOUTH_HEIGHT


@compiled
def entry(spec: RobotSpec, start: complex, end: complex) -> float:
    """The share of the way from `start` to `end` at which the outline is met; NEVER if not."""
    path = end - start
    length2, along = norm2(path) + TINY * TINY, dot(start, path)
    discriminant = along * along - length2 * (norm2(start) - REACH * REACH)
    if discriminant < 0.0:
        return NEVER
    root = math.sqrt(discriminant)
    enter, leave = (-along - root) / length2, (root - along) / length2
    before_front = start.real - spec.front - BALL_RADIUS
    if path.real < -TINY:
        enter = greater(enter, -before_front / path.real)
    elif path.real > TINY:
        leave = lesser(leave, -before_front / path.real)
    elif before_front > 0.0:
        return NEVER
    escaping = enter <= 0.0 and leave < 1.0 and along > 0.0
    if enter > lesser(leave, 1.0) or leave < 0.0 or escaping:
        return NEVER
    return greater(enter, 0.0)
