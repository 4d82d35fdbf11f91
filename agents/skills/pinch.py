"""Getting out of a pinch: two robots with the ball squeezed between them, where no kick works."""

from agents.skills.move import steer, turn_to
from agents.state import Team
from sim.clock import ticks
from sim.contact.hull import REACH
from sim.jit import compiled
from sim.rng import chance
from sim.robot import Robot
from sim.vec import cross, dot, sign, unit, within

AT_BALL = REACH + 0.015  # m between centres
PATIENCE_TICKS = ticks(0.2)
TWIST_CHANCE = 0.15  # a tick from then on; two robots that twist in step would undo each other
OTHER_SIDE_CHANCE = 0.15
TWIST_TICKS = ticks(0.3)
TWIST_SPIN = 12.0  # rad/s
LEAN_SPEED = 0.3  # m/s into the opponent
MOST_TWISTS = 2  # in a row; if both dribblers hold like glue, one robot has to let go
ROW_TICKS = ticks(1.5)  # after a twist, within which the next one is in the same row
YIELD_SPEED = 0.6  # m/s
JAM_TICKS = ticks(1.0)
JAM_RANGE = 0.2  # m between centres: from a robot to the ball, and to the other robot
INWARD = 0.25  # per metre from the centre line: how much the middle counts against up the field


@compiled
def escapes_pinch(team: Team, robot: Robot) -> bool:
    """Twist on the spot to roll a pinched ball out, or at last let go. Returns whether it does."""
    attack = team.attack
    attack.pinch_ticks = attack.pinch_ticks + 1 if _is_pinched(team, robot) else 0
    due = attack.pinch_ticks > PATIENCE_TICKS and team.tick >= attack.twist_until
    if due and chance(team.rng, TWIST_CHANCE):
        attack.twists = attack.twists + 1 if team.tick < attack.twist_until + ROW_TICKS else 1
        attack.twist_until, attack.pinch_ticks = team.tick + TWIST_TICKS, 0
        side = sign(cross(robot.facing, complex(1.0, -INWARD * team.ball.pos.imag)))
        attack.twist_side = -side if chance(team.rng, OTHER_SIDE_CHANCE) else side
    attack.jam_ticks = attack.jam_ticks + 1 if _is_jammed(team, robot) else 0
    if attack.jam_ticks > JAM_TICKS and chance(team.rng, TWIST_CHANCE):
        attack.twists, attack.twist_until = MOST_TWISTS + 1, team.tick + TWIST_TICKS
        attack.jam_ticks = 0
    if team.tick >= attack.twist_until:
        return False
    if attack.twists > MOST_TWISTS:
        turn_to(team, robot, robot.facing)
        steer(team, robot, unit(robot.pos - team.ball.pos) * YIELD_SPEED)
        return True
    if not within(robot.pos, team.ball.pos, 1.5 * REACH):
        return False
    order = turn_to(team, robot, robot.facing * complex(0.0, attack.twist_side))
    order.max_spin, order.dribble = TWIST_SPIN, True
    steer(team, robot, (team.ball.pos - robot.pos) * (LEAN_SPEED / REACH))
    return True


@compiled
def _is_jammed(team: Team, robot: Robot) -> bool:
    """Two robots that go for the ball side by side can wedge each other just short of it."""
    ball = team.ball.pos
    short = within(robot.pos, ball, JAM_RANGE) and not robot.has_ball
    for index in range(team.theirs.count if short else 0):
        other = team.theirs.robots[index].pos
        if within(other, ball, JAM_RANGE) and within(other, robot.pos, JAM_RANGE):
            return True
    return False


@compiled
def _is_pinched(team: Team, robot: Robot) -> bool:
    ball = team.ball.pos
    for index in range(team.theirs.count if within(robot.pos, ball, AT_BALL) else 0):
        other = team.theirs.robots[index].pos
        if within(other, ball, AT_BALL) and dot(other - ball, robot.pos - ball) < 0.0:
            return True
    return False
