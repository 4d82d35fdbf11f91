"""Getting out of a pinch: two robots with the ball squeezed between them, where no kick works."""

from agents.skills.move import steer, turn_to
from agents.state import Team
from sim.contact.hull import REACH
from sim.jit import compiled
from sim.lineup import near
from sim.rng import chance
from sim.robot import Robot
from sim.vec import clamp, cross, dot, norm, sign, unit, within

AT_BALL = REACH + 0.015  # m between centres
JAM_RANGE = 0.2  # m between centres: from a robot to the ball, and to the other robot
JAM_SPEED = 0.1  # m/s
OTHER_SIDE_CHANCE = 0.15
TWIST_SPIN = 10.0  # rad/s
LEAN_SPEED = 0.35  # m/s into the opponent
BACK_OFF_SPEED = 0.65  # m/s
BACK_OFF_GAP = 0.03  # m from the hull
CLOSING_SHARE = 0.5  # of that speed, with which it closes a wider gap
INWARD = 0.25  # per metre from the centre line: how much the middle counts against up the field


@compiled
def is_stuck(team: Team, robot: Robot) -> bool:
    """Whether an opponent pinches the ball against the robot, or the two are wedged by it."""
    ball = team.ball.pos
    if not (within(robot.pos, ball, JAM_RANGE) and near(team.their_lineup, ball, JAM_RANGE)):
        return False
    for index in range(team.theirs.count):
        other = team.theirs.robots[index]
        both_at_ball = within(robot.pos, ball, AT_BALL) and within(other.pos, ball, AT_BALL)
        if both_at_ball and dot(other.pos - ball, robot.pos - ball) < 0.0:
            return True
        wedged = within(other.pos, ball, JAM_RANGE) and within(other.pos, robot.pos, JAM_RANGE)
        if wedged and not robot.has_ball and norm(other.vel) + norm(team.ball.vel) < JAM_SPEED:
            return True
    return False


@compiled
def twist_side(team: Team, robot: Robot) -> float:
    """Which way to roll the ball out: mostly up the field and inwards."""
    side = sign(cross(robot.facing, complex(1.0, -INWARD * team.ball.pos.imag)))
    return -side if chance(team.rng, OTHER_SIDE_CHANCE) else side


@compiled
def twist(team: Team, robot: Robot, side: float) -> None:
    """Spin on the spot, leaning on the ball."""
    order = turn_to(team, robot, robot.facing * complex(0.0, side))
    order.max_spin, order.dribble = TWIST_SPIN, True
    steer(team, robot, unit(team.ball.pos - robot.pos) * LEAN_SPEED)


@compiled
def back_off(team: Team, robot: Robot) -> None:
    """Let the ball go, and follow it with just enough of a gap for a referee to see."""
    turn_to(team, robot, robot.facing)
    away = robot.pos - team.ball.pos
    too_near = clamp(1.0 - (norm(away) - REACH) / BACK_OFF_GAP, -CLOSING_SHARE, 1.0)
    steer(team, robot, team.ball.vel + unit(away) * (BACK_OFF_SPEED * too_near))
