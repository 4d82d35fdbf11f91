"""Getting out of a pinch: two robots with the ball squeezed between them, where no kick works."""

from agents.skills.move import steer, turn_to
from agents.state import Team
from sim.clock import ticks
from sim.contact.hull import REACH
from sim.jit import compiled
from sim.luck import chance
from sim.robot import Robot
from sim.vec import cross, dot, sign, within

AT_BALL = REACH + 0.015  # m between centres
PATIENCE_TICKS = ticks(0.2)
TWIST_CHANCE = 0.15  # a tick from then on; two robots that twist in step would undo each other
OTHER_SIDE_CHANCE = 0.15
TWIST_TICKS = ticks(0.3)
TWIST_SPIN = 12.0  # rad/s
LEAN_SPEED = 0.3  # m/s into the opponent
INWARD = 0.25  # per metre from the centre line: how much the middle counts against up the field


@compiled
def escapes_pinch(team: Team, robot: Robot) -> bool:
    """Twist on the spot, which rolls a pinched ball out to one side. Returns whether it does."""
    attack = team.attack
    attack.pinch_ticks = attack.pinch_ticks + 1 if _is_pinched(team, robot) else 0
    due = attack.pinch_ticks > PATIENCE_TICKS and team.tick >= attack.twist_until
    if due and chance(team.luck, TWIST_CHANCE):
        attack.twist_until, attack.pinch_ticks = team.tick + TWIST_TICKS, 0
        side = sign(cross(robot.facing, complex(1.0, -INWARD * team.ball.pos.imag)))
        attack.twist_side = -side if chance(team.luck, OTHER_SIDE_CHANCE) else side
    if team.tick >= attack.twist_until or not within(robot.pos, team.ball.pos, 1.5 * REACH):
        return False
    order = turn_to(team, robot, robot.facing * complex(0.0, attack.twist_side))
    order.max_spin, order.dribble = TWIST_SPIN, True
    steer(team, robot, (team.ball.pos - robot.pos) * (LEAN_SPEED / REACH))
    return True


@compiled
def _is_pinched(team: Team, robot: Robot) -> bool:
    ball = team.ball.pos
    for index in range(team.theirs.count if within(robot.pos, ball, AT_BALL) else 0):
        other = team.theirs.robots[index].pos
        if within(other, ball, AT_BALL) and dot(other - ball, robot.pos - ball) < 0.0:
            return True
    return False
