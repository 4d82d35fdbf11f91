"""The outer walls and the goals, for the ball and for robots.

A goal's side walls run back to the outer wall. Its back wall and the outer walls act as nets of
any height, so nothing ever leaves the carpet.
"""

from sim.ball import BALL_RADIUS
from sim.field import GOAL_HEIGHT, GOAL_WALL_THICKNESS, WALL_HEIGHT, Field, onto_carpet
from sim.jit import compiled
from sim.robot import ROBOT_RADIUS, Robot
from sim.vec import dot, greater, norm, pushed_out, sign, unit
from sim.world import World

WALL_RESTITUTION = 0.4
WALL_GRAZE_KEPT = 0.7  # share of the speed along the wall
NET_KEPT = 0.1  # share of the speed after meeting the padded back of a goal
SWEEP_STEP = 0.015  # m; well under the thickness of a goal wall as the ball's centre sees it
_HALF_WALL = 0.5 * GOAL_WALL_THICKNESS


@compiled
def _clear_of_walls(field: Field, pos: complex, radius: float, below_bar: bool) -> complex:
    """The nearest place to `pos` where a disc touches no wall."""
    pos = onto_carpet(field, pos, radius)
    end, side_y = sign(pos.real), field.goal_half_width + _HALF_WALL
    back = field.half_length + field.goal_depth - radius
    if abs(pos.imag) < side_y and abs(pos.real) > back:
        pos = complex(end * back, pos.imag)
    if not below_bar:
        return pos
    wall_x = greater(abs(pos.real), field.half_length + _HALF_WALL)
    return pushed_out(pos, complex(end * wall_x, sign(pos.imag) * side_y), radius + _HALF_WALL)


@compiled
def near_a_wall(field: Field, pos: complex, margin: float) -> bool:
    """Whether a disc of radius `margin` could be touching any wall."""
    return (abs(pos.real) > field.half_length - margin) | (abs(pos.imag) > field.wall_y - margin)


@compiled
def keep_robot_in(field: Field, robot: Robot) -> None:
    """Stop a robot at any wall that it has run into."""
    if near_a_wall(field, robot.pos, ROBOT_RADIUS):
        free = _clear_of_walls(field, robot.pos, ROBOT_RADIUS, True)
        if free != robot.pos:
            normal = unit(free - robot.pos)
            robot.vel += normal * greater(-dot(robot.vel, normal), 0.0)
            robot.pos = free


@compiled
def keep_ball_in(world: World, start: complex) -> complex:
    """Bounce the ball off the first wall on its way from `start`. Returns how far that moved it."""
    ball, field = world.ball, world.field
    if not (near_a_wall(field, ball.pos, BALL_RADIUS) or near_a_wall(field, start, BALL_RADIUS)):
        return 0j
    end = ball.pos
    steps = int(norm(end - start) / SWEEP_STEP) + 1
    for step in range(1, steps + 1):
        pos = start + (end - start) * (step / steps)
        free = _clear_of_walls(field, pos, BALL_RADIUS, ball.z < GOAL_HEIGHT)
        if norm(free - pos) > 1e-9:
            ball.pos = free
            _bounce(world, unit(free - pos), onto_carpet(field, pos, BALL_RADIUS) != pos)
            return free - end
    return 0j


@compiled
def _bounce(world: World, normal: complex, outer: bool) -> None:
    ball, field = world.ball, world.field
    if outer and ball.z > WALL_HEIGHT:
        world.over_wall_tick = world.tick
    approach = greater(-dot(ball.vel, normal), 0.0)
    along_wall = ball.vel + normal * approach
    ball.vel = along_wall * WALL_GRAZE_KEPT + normal * (approach * WALL_RESTITUTION)
    behind_line = abs(ball.pos.real) > field.half_length + 2 * BALL_RADIUS
    if behind_line and abs(ball.pos.imag) < field.goal_half_width:
        ball.vel *= NET_KEPT
    ball.roll_speed = world.ball_model.switch * norm(ball.vel)
