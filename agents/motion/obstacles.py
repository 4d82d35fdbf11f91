"""Whether a trajectory runs into something, and the way round the defense areas."""

import math
from typing import NamedTuple

from agents.motion.keepout import OPEN, TARGET_MARGIN, Keepout
from agents.motion.trajectory import Trajectory, duration, state_at
from agents.state import OUR_END, THEIR_END, Team
from sim.field import Field, area_intrusion, onto_carpet
from sim.jit import compiled
from sim.lanes import first_of, ids_where, lanes
from sim.lineup import Lineup, only
from sim.robot import NOBODY, ROBOT_RADIUS, Robot
from sim.vec import (
    NEVER,
    TINY,
    clamp,
    cross,
    dot,
    greater,
    lesser,
    norm,
    norm2,
    sign,
    unit,
    vector_at,
)

HORIZON = 0.6  # s of a path that is checked
CHECK_STEP = 0.2  # s; the path is taken as straight in between
ROBOT_GAP = 2 * ROBOT_RADIUS + 0.015  # m between centres, at rest
GAP_PER_SPEED = 0.04  # s: each m/s of our speed adds this much
TRUSTED_MOTION = 0.4  # s for which another robot is expected to keep its velocity
CORNER_LEAD = 0.6  # m beyond a corner at which to aim, so as not to brake for it


class Hit(NamedTuple):
    """The first thing that a path runs into."""

    time: float  # s; NEVER for a free path
    pos: complex  # of the obstacle then
    radius: float  # m


class Stretch(NamedTuple):
    """A part of a path, taken as straight."""

    time: float  # s at its start
    start: complex
    end: complex
    gap: float  # m to keep from other robots


@compiled
def _closes_within(start: complex, end: complex, gap: float) -> bool:
    """Whether a relative position that moves from `start` to `end` closes to less than `gap`."""
    span = end - start
    closing, length2, miss = -dot(start, span), norm2(span), cross(start, span)
    passes = (closing < length2) & (miss * miss < gap * gap * length2)
    return (closing > 0.0) & (passes | (norm2(end) < gap * gap))


@compiled
def _in_the_way(others: Lineup, stretch: Stretch) -> int:
    robots = lanes(others.robots)
    here, there = _ahead(robots, stretch.time), _ahead(robots, stretch.time + CHECK_STEP)
    meets = _closes_within(stretch.start - here, stretch.end - there, stretch.gap)
    return ids_where(meets) & others.present


@compiled
def _ahead(robot: Robot, time: float) -> complex:
    return robot.pos + robot.vel * lesser(time, TRUSTED_MOTION)


@compiled
def _hit(others: Lineup, ids: int, stretch: Stretch) -> Hit:
    pos = vector_at(others.robots.pos, first_of(ids))
    vel = vector_at(others.robots.vel, first_of(ids))
    lead = lesser(stretch.time + CHECK_STEP, TRUSTED_MOTION)
    return Hit(stretch.time, pos + vel * lead, stretch.gap)


@compiled
def first_hit(team: Team, robot_id: int, path: Trajectory, keepout: Keepout) -> Hit:
    """Check a path against the ball, the defense areas and, unless it is NOBODY's, other robots."""
    horizon = lesser(duration(path), HORIZON)
    time, pos = 0.0, path.origin
    while time < horizon - TINY:
        later = time + CHECK_STEP
        later_pos = state_at(path, later)[0]
        gap = ROBOT_GAP + norm(later_pos - pos) * (GAP_PER_SPEED / CHECK_STEP)
        stretch = Stretch(time, pos, later_pos, gap)
        ours = _in_the_way(team.our_lineup, stretch) & ~only(robot_id)
        theirs = _in_the_way(team.their_lineup, stretch)
        if ours | theirs and robot_id != NOBODY:
            return _hit(team.our_lineup if ours else team.their_lineup, ours or theirs, stretch)
        ball = team.ball.pos
        if keepout.ball > 0.0 and _closes_within(pos - ball, later_pos - ball, keepout.ball):
            return Hit(time, ball, keepout.ball)
        if _enters_area(team.field, pos, later_pos, keepout):
            return Hit(time, later_pos + unit(later_pos) * (1.1 * ROBOT_GAP), ROBOT_GAP)
        time, pos = later, later_pos
    return Hit(NEVER, 0j, 0.0)


@compiled
def _enters_area(field: Field, pos: complex, later: complex, keepout: Keepout) -> bool:
    end = sign(later.real)
    margin = keepout.our_area if end == OUR_END else keepout.their_area
    depth = area_intrusion(field, end, later, margin)
    return depth > 0.0 and depth > area_intrusion(field, end, pos, margin)


@compiled
def round_areas(field: Field, pos: complex, target: complex, keepout: Keepout) -> complex:
    """Where to head for now: `target`, or past the corner of a defense area that is in the way."""
    near_end = sign(pos.real)
    for turn in range(2):
        end = near_end * (1.0 - 2.0 * turn)
        margin = keepout.their_area if end == THEIR_END else keepout.our_area
        if margin != OPEN:
            mirrored = complex(end * pos.real, pos.imag)
            goal = complex(end * target.real, target.imag)
            aim = _round_area(field, mirrored, goal, margin)
            if aim != goal:
                return complex(end * aim.real, aim.imag)
    return target


@compiled
def round_ball(team: Team, pos: complex, target: complex, gap: float) -> complex:
    """Where to head for now: `target`, or along the tangent of a circle about the ball."""
    ball, radius = team.ball.pos, gap + TARGET_MARGIN
    distance = norm(ball - pos)
    if distance < gap or not _closes_within(pos - ball, target - ball, gap):
        return target
    run = math.sqrt(greater(distance * distance - radius * radius, 0.0))
    side = sign(cross(ball - pos, target - pos))
    for _ in range(2):
        heading = unit((ball - pos) * complex(run, side * radius))
        aim = pos + heading * lesser(run + CORNER_LEAD, norm(target - pos))
        if onto_carpet(team.field, pos + heading * run, ROBOT_RADIUS) == pos + heading * run:
            return onto_carpet(team.field, aim, ROBOT_RADIUS)
        side = -side
    return target


@compiled
def _round_area(field: Field, pos: complex, target: complex, margin: float) -> complex:
    """The same for the area at +x."""
    front, side = field.half_length - field.area_depth - margin, field.area_half_width + margin
    if not _crosses(pos, target, front, side):
        return target
    in_x, in_y = pos.real - front, side - abs(pos.imag)
    clear = 2 * TARGET_MARGIN
    if lesser(in_x, in_y) > TARGET_MARGIN:  # well inside: leave by the shortest way
        out_front = complex(front - clear, pos.imag)
        return out_front if in_x < in_y else complex(pos.real, sign(pos.imag) * (side + clear))
    beside = in_x > 0.0 and in_y < in_x
    corner = complex(front - clear, sign(pos.imag if beside else target.imag) * (side + clear))
    return corner + unit(corner - pos) * lesser(CORNER_LEAD, 0.5 * norm(target - corner))


@compiled
def _crosses(start: complex, end: complex, front: float, side: float) -> bool:
    """Whether a segment has a part with x > `front` and |y| < `side`, beyond where it starts."""
    if greater(start.real, end.real) <= front:
        return False
    span, enter, leave = end - start, 0.0, 1.0
    if abs(span.real) > TINY:
        at_front = clamp((front - start.real) / span.real, 0.0, 1.0)
        enter, leave = (at_front, 1.0) if span.real > 0.0 else (0.0, at_front)
    first, last = start.imag + span.imag * enter, start.imag + span.imag * leave
    passes = lesser(first, last) < side and greater(first, last) > -side
    return passes and norm(span) * (leave - enter) > TARGET_MARGIN
