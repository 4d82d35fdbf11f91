"""The command encoder: the only way out of the team, in training and in a match alike."""

import math

from agents.analysis.shots import SHOT_SPEED
from agents.motion.control import wanted_motion
from agents.prediction import expect
from agents.state import Order, Team, order_of
from sim.jit import compiled
from sim.record import clear
from sim.robot import CHIP_ANGLE, Robot, attainable, kick_bonus
from sim.vec import greater, lesser, local, norm

DRIBBLER_RPM = 10_000.0
LEAST_KICK = 0.5  # m/s
ARRIVAL_DOUBT = 0.07  # share of an arriving ball's speed that a kicker may add unforeseen


@compiled
def encode(team: Team, robot: Robot) -> None:
    """Write one robot's Command for this tick, and remember it for the prediction."""
    order, command = order_of(team, robot), team.commands.by_id[robot.id]
    velocity, spin = wanted_motion(team, robot)
    velocity, spin = attainable(team.spec, local(velocity, robot.facing), spin)
    command.velocity, command.spin = velocity, spin
    command.kick_speed = _kicker_speed(team, robot, order) if order.kick_speed > 0.0 else 0.0
    command.kick_angle = CHIP_ANGLE if order.chip and order.kick_speed > 0.0 else 0.0
    command.dribbler = DRIBBLER_RPM if order.dribble else 0.0
    expect(team, robot, velocity * robot.facing, spin)


@compiled
def _kicker_speed(team: Team, robot: Robot, order: Order) -> float:
    """What to ask of the kicker, given what robot and ball add. A chip keeps its range."""
    gain, speed = kick_bonus(robot, team.spec, team.ball.vel, order.chip), order.kick_speed
    bonus = gain.real
    if order.chip:
        rise = 0.5 * (math.sqrt(bonus * bonus + 2.0 * speed * speed) - bonus)
        legal = 0.5 * (math.sqrt(greater(2.0 * SHOT_SPEED**2 - bonus * bonus, 0.0)) - bonus)
        return greater(math.sqrt(2.0) * lesser(rise, legal), LEAST_KICK)
    limit = SHOT_SPEED - ARRIVAL_DOUBT * norm(team.ball.vel - robot.vel)
    legal = math.sqrt(greater(limit * limit - gain.imag * gain.imag, 0.0))
    return greater(lesser(speed, legal) - bonus, LEAST_KICK)


@compiled
def encode_stop(team: Team) -> None:
    """Tell every robot to stand still, with kicker and dribbler off."""
    clear(team.commands)
    for index in range(team.ours.count):
        expect(team, team.ours.robots[index], 0j, 0.0)
