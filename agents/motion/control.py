"""Each tick: from a robot's Order to the velocity and turn rate to ask of it."""

import math

from agents.motion.keepout import speed_limit
from agents.motion.trajectory import state_at
from agents.state import Drive, Order, Team
from sim.ball import BALL_RADIUS
from sim.clock import TICK
from sim.jit import compiled
from sim.robot import ROBOT_RADIUS, Robot
from sim.vec import angle_between, capped, clamp, cross, dot, greater, lesser, norm, norm2, sign

POSITION_GAIN = 4.0  # 1/s
MAX_CORRECTION = 0.4  # m/s
HEADING_GAIN = 14.0  # 1/s, near the wanted heading
SPIN_BRAKING_SHARE = 0.6  # of the turn acceleration that a turn plans to stop with
BALL_TURN_SHARE = 0.6  # of the acceleration that circling the ball may use
GUARD_SPEED = 0.7  # m/s; a slower robot is never the cause of a crash
GUARD_RANGE = 1.8  # m
GUARD_WIDTH = 2 * ROBOT_RADIUS + 0.06  # m by which a course must miss to be safe
SAFE_CLOSING_SPEED = 0.7  # m/s at contact
GUARD_BRAKING_SHARE = 0.75


@compiled
def wanted_motion(team: Team, robot: Robot) -> tuple[complex, float]:
    """The velocity, in the field's frame, and the turn rate for the coming tick."""
    player = team.players[robot.id]
    order = player.order
    spin = _turn_rate(team, robot, order)
    velocity = order.velocity
    if order.drive == Drive.FOLLOW:
        pos, velocity = state_at(player.path, (team.tick - player.path_tick + 1) * TICK)
        lag = pos - (robot.pos + (robot.vel + velocity) * (0.5 * TICK))
        velocity += capped(lag * POSITION_GAIN, MAX_CORRECTION)
    if order.with_ball:
        velocity -= robot.facing * complex(0.0, spin * (team.spec.front + BALL_RADIUS))
    if norm2(velocity) > GUARD_SPEED * GUARD_SPEED:
        velocity = _without_crash(team, robot, capped(velocity, 1.05 * speed_limit(team)))
    return velocity, spin


@compiled
def _turn_rate(team: Team, robot: Robot, order: Order) -> float:
    spec = team.spec
    acceleration, top = spec.spin_acceleration, lesser(order.max_spin, spec.max_spin)
    if order.with_ball:
        pull = BALL_TURN_SHARE * spec.acceleration / (spec.front + BALL_RADIUS)
        acceleration, top = lesser(acceleration, pull), lesser(top, math.sqrt(pull))
    error = angle_between(robot.facing, order.facing)
    stoppable = math.sqrt(2.0 * SPIN_BRAKING_SHARE * acceleration * abs(error))
    spin = sign(error) * lesser(lesser(top, stoppable), HEADING_GAIN * abs(error))
    if order.with_ball:
        spin = clamp(spin, robot.spin - acceleration * TICK, robot.spin + acceleration * TICK)
    return spin


@compiled
def _without_crash(team: Team, robot: Robot, velocity: complex) -> complex:
    """Slow down along the line to any opponent that we would otherwise hit hard."""
    for index in range(team.theirs.count):
        other = team.theirs.robots[index]
        offset, relative = other.pos - robot.pos, velocity - other.vel
        if norm2(offset) < GUARD_RANGE * GUARD_RANGE and dot(offset, relative) > 0.0:
            on_course = cross(relative, offset) ** 2 < GUARD_WIDTH * GUARD_WIDTH * norm2(relative)
            if on_course:
                velocity = _braked(team, velocity, offset, relative)
    return velocity


@compiled
def _braked(team: Team, velocity: complex, offset: complex, relative: complex) -> complex:
    distance = norm(offset)
    towards, gap = offset * (1.0 / (distance + 1e-6)), greater(distance - GUARD_WIDTH, 0.0)
    braking = GUARD_BRAKING_SHARE * team.spec.braking
    allowed = math.sqrt(SAFE_CLOSING_SPEED * SAFE_CLOSING_SPEED + 2.0 * braking * gap)
    excess = lesser(dot(relative, towards) - allowed, dot(velocity, towards))
    return velocity - towards * greater(excess, 0.0)
