"""Each tick: from a robot's Order to the velocity and turn rate to ask of it."""

import math

from agents.motion.guards import guarded
from agents.motion.keepout import speed_limit
from agents.motion.trajectory import state_at
from agents.state import SENT_FRAMES, Drive, Order, Team
from sim.ball import BALL_RADIUS
from sim.clock import TICK
from sim.jit import compiled
from sim.robot import Robot
from sim.vec import angle_between, capped, clamp, cross, dot, lesser, sign

POSITION_GAIN = 4.0  # 1/s
MAX_CORRECTION = 0.4  # m/s
HEADING_GAIN = 14.0  # 1/s, near the wanted heading
NEARLY_THERE = 0.98  # cosine of an error so small that the gain alone deals with it
SPIN_BRAKING_SHARE = 0.6  # of the turn acceleration that a turn plans to stop with
SPIN_SLACK = 1.0  # rad/s by which a turn with the ball may be asked to differ from the one seen
GRIP_TURN = 1.4  # times the dribbler's grip, above which more acceleration is of no use to it
BALL_TURN_SHARE = 0.6  # of the acceleration that circling the ball may use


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
    return capped(guarded(team, robot, velocity), speed_limit(team)), spin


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
