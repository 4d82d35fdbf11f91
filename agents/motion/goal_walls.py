"""Getting in and out of a goal, and the corners beside it. Only ball placement goes there."""

from sim.field import GOAL_WALL_THICKNESS, Field, onto_carpet
from sim.jit import compiled
from sim.robot import ROBOT_RADIUS
from sim.vec import greater, lesser, sign

WALL_ROOM = 0.24  # m from a wall that a robot needs to turn about the ball
POST_GAP = ROBOT_RADIUS + 0.03  # m at which a robot's centre passes a post
FORECOURT = 0.35  # m before the goal line, where a robot crosses to a post's other side


@compiled
def roomy_place(field: Field, point: complex) -> complex:
    """`point`, brought far enough from the outer walls and the goal's for a robot to turn."""
    point = onto_carpet(field, point, WALL_ROOM)
    x, y = abs(point.real), abs(point.imag)
    if x > field.half_length - POST_GAP:
        if y < field.goal_half_width + 0.5 * GOAL_WALL_THICKNESS:
            x = lesser(x, field.half_length + field.goal_depth - WALL_ROOM)
            y = lesser(y, greater(field.goal_half_width - WALL_ROOM, 0.0))
        else:
            y = greater(y, field.goal_half_width + GOAL_WALL_THICKNESS + WALL_ROOM)
    return complex(sign(point.real) * x, sign(point.imag) * y)


@compiled
def round_posts(field: Field, pos: complex, target: complex) -> complex:
    """Where to head for now: `target`, or a place from which no goal wall is in the way."""
    line = field.half_length - POST_GAP
    if abs(pos.real) > line:
        end = sign(pos.real)
        if _clears_post(field, end, pos, target):
            return target
        return complex(end * (field.half_length - FORECOURT), roomy_place(field, pos).imag)
    end = sign(target.real)
    if abs(target.real) <= line or _clears_post(field, end, target, pos):
        return target
    return complex(end * (field.half_length - FORECOURT), roomy_place(field, target).imag)


@compiled
def _clears_post(field: Field, end: float, deep: complex, other: complex) -> bool:
    """Whether the straight way from a point behind the posts stays on its side of them."""
    line, y = field.half_length - POST_GAP, other.imag
    if end * other.real < line:
        y = (deep + (other - deep) * ((end * deep.real - line) / (end * (deep - other).real))).imag
    post = field.goal_half_width + 0.5 * GOAL_WALL_THICKNESS
    gap = lesser(POST_GAP, abs(abs(deep.imag) - post))
    if abs(deep.imag) < post:
        return abs(y) <= post - gap
    return sign(deep.imag) * y >= post + gap
