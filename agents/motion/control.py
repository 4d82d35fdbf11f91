"""Each tick: from a robot's Order to the velocity and turn rate to ask of it."""

import math

from agents.motion.guards import guarded
from agents.motion.keepout import speed_limit
from agents.motion.trajectory import state_at
from agents.state import SENT_FRAMES, Drive, Order, Team
from sim.ball import BALL_RADIUS
from sim.clock import TICK
from sim.jit import compiled
from sim.robot import Robot, next_spin, next_velocity
from sim.vec import angle_between, capped, clamp, cross, dot, lesser, sign

POSITION_GAIN = 4.0  # 1/s
MAX_CORRECTION = 0.4  # m/s
HEADING_GAIN = 14.0  # 1/s, near the wanted heading
NEARLY_THERE = 0.98  # cosine of an error so small that the gain alone deals with it
SPIN_BRAKING_SHARE = 0.6  # of the turn acceleration that a turn plans to stop with
SPIN_SLACK = 1.0  # rad/s by which a ramped turn may be asked to differ from the one seen,
SPEED_SLACK = 0.3  # and m/s for a velocity
GRIP_TURN = 1.4  # times the dribbler's grip, above which more acceleration is of no use to it
BALL_TURN_SHARE = 0.6  # of the acceleration that circling the ball may use


@compiled
def wanted_motion(team: Team, robot: Robot) -> tuple[complex, float]:
    """The velocity, in the field's frame, and the turn rate for the coming tick."""
    player = team.players[robot.id]
    order = player.order
    if order.drive == Drive.MANUAL:
        wanted = capped(guarded(team, robot, order.velocity), speed_limit(team))
        return _ramped(team, robot, wanted, order.spin)
    spin = _turn_rate(team, robot, order)
    velocity = order.velocity
    if order.drive == Drive.FOLLOW:
        pos, velocity = state_at(player.path, (team.tick - player.path_tick + 1) * TICK)
        lag = pos - (robot.pos + (robot.vel + velocity) * (0.5 * TICK))
        velocity += capped(lag * POSITION_GAIN, MAX_CORRECTION)
    if order.with_ball:
        velocity -= robot.facing * complex(0.0, spin * (team.spec.front + BALL_RADIUS))
    return capped(guarded(team, robot, velocity), speed_limit(team)), spin


@compiled
def _ramped(team: Team, robot: Robot, velocity: complex, spin: float) -> tuple[complex, float]:
    """As much of the way from the last Command as the robot's limits allow in a tick.

    A policy asks for jumps, and robots that are stronger than their settings say would make them.
    """
    player, last_vel, last_spin = team.players[robot.id], robot.vel, robot.spin
    if player.asked_tick == team.tick - 1:
        last_vel += capped(complex(player.asked.velocity) - robot.vel, SPEED_SLACK)
        last_spin += clamp(player.asked.spin - robot.spin, -SPIN_SLACK, SPIN_SLACK)
    velocity, spin = (
        next_velocity(team.spec, last_vel, velocity),
        next_spin(team.spec, last_spin, spin),
    )
    player.asked.velocity, player.asked.spin, player.asked_tick = velocity, spin, team.tick
    return velocity, spin


@compiled
def _turn_rate(team: Team, robot: Robot, order: Order) -> float:
    spec, sine = team.spec, cross(robot.facing, order.facing)
    if not order.with_ball and dot(robot.facing, order.facing) > NEARLY_THERE:
        return sine * lesser(HEADING_GAIN, 0.2 * spec.spin_acceleration + 2.0)
    acceleration, top = spec.spin_acceleration, lesser(order.max_spin, spec.max_spin)
    if order.with_ball:
        usable = lesser(spec.acceleration, GRIP_TURN * spec.grip)
        pull = BALL_TURN_SHARE * usable / (spec.front + BALL_RADIUS)
        acceleration, top = lesser(acceleration, pull), lesser(top, math.sqrt(pull))
    error = angle_between(robot.facing, order.facing)
    stoppable = math.sqrt(2.0 * SPIN_BRAKING_SHARE * acceleration * abs(error))
    spin = sign(error) * lesser(lesser(top, stoppable), HEADING_GAIN * abs(error))
    if order.with_ball:
        # Ramp from the last command: from the measured rate, a robot that lags would barely brake.
        asked = float(team.sent[(team.tick - 1) & (SENT_FRAMES - 1)].by_id[robot.id].spin)
        base = clamp(asked, robot.spin - SPIN_SLACK, robot.spin + SPIN_SLACK)
        spin = clamp(spin, base - acceleration * TICK, base + acceleration * TICK)
    return spin
