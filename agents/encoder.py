"""The command encoder: the only way out of the team, in training and in a match alike."""

from agents.motion.control import wanted_motion
from agents.prediction import expect
from agents.state import Team, order_of
from sim.jit import compiled
from sim.record import clear
from sim.robot import CHIP_ANGLE, Robot, attainable
from sim.vec import local

DRIBBLER_RPM = 10_000.0


@compiled
def encode(team: Team, robot: Robot) -> None:
    """Write one robot's Command for this tick, and remember it for the prediction."""
    order, command = order_of(team, robot), team.commands.by_id[robot.id]
    velocity, spin = wanted_motion(team, robot)
    velocity, spin = attainable(team.spec, local(velocity, robot.facing), spin)
    command.velocity, command.spin = velocity, spin
    command.kick_speed = order.kick_speed
    command.kick_angle = CHIP_ANGLE if order.chip and order.kick_speed > 0.0 else 0.0
    command.dribbler = DRIBBLER_RPM if order.dribble else 0.0
    expect(team, robot, velocity * robot.facing, spin)


@compiled
def encode_stop(team: Team) -> None:
    """Tell every robot to stand still, with kicker and dribbler off."""
    clear(team.commands)
    for index in range(team.ours.count):
        expect(team, team.ours.robots[index], 0j, 0.0)
