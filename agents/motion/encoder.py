"""The command encoder: the only way out of the team, in training and in a match alike."""

import math

from agents.belief.prediction import expect
from agents.belief.shots import SHOT_SPEED
from agents.belief.situation import in_play
from agents.motion.control import want_motion
from agents.motion.keepout import speed_limit
from agents.motion.state import Order
from agents.state import Team, order_of, our_robot, spec_of
from sim.jit import compiled
from sim.lanes import among, each, lanes, where
from sim.record import clear
from sim.referee.state import MAX_BALL_SPEED
from sim.robot import CHIP_ANGLE, Robot, attainable, kick_bonus, kicker_range
from sim.vec import capped, greater, lesser, local, norm

LEAST_KICK = 0.5  # m/s
ARRIVAL_DOUBT = 0.07  # share of an arriving ball's speed that a kicker may add unforeseen


@compiled
def encode(team: Team, ids: int) -> None:
    """Write and remember this tick's Commands for these robots. The others are to stand."""
    want_motion(team, ids)
    wanted, commands = lanes(team.wanted), lanes(team.commands)
    specs, facing = lanes(team.hardware.rows), lanes(team.our_lineup.robots).facing
    if not in_play(team):
        wanted.velocity = capped(wanted.velocity, speed_limit(team, specs))
    velocity = local(wanted.velocity, facing)
    commands.velocity, commands.spin = attainable(
        specs, team.hardware.wheels, velocity, wanted.spin
    )
    expect(team, commands.velocity * facing, commands.spin)
    commands.dribbler = where(among(ids) & (specs.grip > 0.0), lanes(team.courses).dribbler, 0.0)
    commands.kick_speed = commands.kick_angle = 0.0
    for robot_id in each(ids & team.kicking_mask):
        _write_kick(team, our_robot(team, robot_id))


@compiled
def _write_kick(team: Team, robot: Robot) -> None:
    order, spec = order_of(team, robot), spec_of(team, robot)
    if spec.kick_speed > 0.0:
        order.chip &= spec.chip_speed > 0.0
        team.commands.kick_speed[robot.id] = _kicker_speed(team, robot, order)
        team.commands.kick_angle[robot.id] = CHIP_ANGLE * order.chip


@compiled
def _kicker_speed(team: Team, robot: Robot, order: Order) -> float:
    """What to ask of the kicker, given what robot and ball add. A chip keeps its range.

    It is 0 if even the kicker's softest kick would be too fast for the rules.
    """
    spec = spec_of(team, robot)
    gain, speed = kick_bonus(robot, spec, team.ball.vel, order.chip), order.kick_speed
    bonus, softest = gain.real, kicker_range(spec, order.chip)[0]
    if order.chip:
        rise = 0.5 * (math.sqrt(bonus * bonus + 2.0 * speed * speed) - bonus)
        legal = 0.5 * (math.sqrt(greater(2.0 * SHOT_SPEED**2 - bonus * bonus, 0.0)) - bonus)
        wanted = math.sqrt(2.0) * lesser(rise, legal)
    else:
        limit = SHOT_SPEED - ARRIVAL_DOUBT * norm(team.ball.vel - robot.vel)
        legal = math.sqrt(greater(limit * limit - gain.imag * gain.imag, 0.0))
        wanted = lesser(speed, legal) - bonus
    if norm(gain + softest) > MAX_BALL_SPEED:
        return 0.0
    return greater(wanted, greater(softest, LEAST_KICK))


@compiled
def encode_stop(team: Team) -> None:
    """Tell every robot to stand still, with kicker and dribbler off."""
    clear(team.commands)
    expect(team, 0j, 0.0)
