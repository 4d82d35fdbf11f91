"""Ball placement: fetch the ball, from a wall if need be, carry it to its spot and back away."""

from agents.motion.keepout import OPEN, STOP_BALL_GAP, Keepout
from agents.motion.trajectory import Limits
from agents.skills.approach import approach
from agents.skills.carry import GRIP_SHARE
from agents.skills.move import steer, travel, turn_to
from agents.skills.receive import is_incoming, receive
from agents.state import Team
from sim.ball import BALL_RADIUS
from sim.clock import ticks
from sim.field import onto_carpet
from sim.jit import compiled
from sim.referee.state import PLACEMENT_RADIUS, Restart
from sim.robot import Robot
from sim.vec import lesser, norm, unit, within

CARRY_SPEED = 2.2  # m/s
WALL_ROOM = 0.24  # m from a wall that a robot needs to turn about the ball
SET_DOWN = 0.05  # m from the spot
SPIN_DOWN_TICKS = ticks(0.3)  # for the dribbler to stop before the robot backs away
BACK_AWAY_SPEED = 0.7  # m/s
OWN_KICK_GAP = 0.25  # m from the ball, before our own free kick
CARRY_SPIN = 2.5  # rad/s
PLACED, STILL_PLACED = 0.8 * PLACEMENT_RADIUS, 0.9 * PLACEMENT_RADIUS  # m from the spot
RESTING_SPEED = 0.15  # m/s


@compiled
def place_ball(team: Team, robot: Robot) -> None:
    """Think for the robot that places the ball."""
    attack, ball, spot = team.attack, team.ball, team.situation.focus
    placed = within(ball.pos, spot, PLACED) and within(ball.vel, 0j, RESTING_SPEED)
    if attack.release_tick > team.situation.since and within(ball.pos, spot, STILL_PLACED):
        _back_away(team, robot)
    elif placed and (within(ball.pos, spot, SET_DOWN) or not robot.has_ball):
        attack.release_tick = team.tick
        _back_away(team, robot)
    elif robot.has_ball:
        attack.release_tick = 0
        _carry(team, robot)
    elif not attack.contact:
        attack.release_tick = 0
        _fetch(team, robot)


@compiled
def _fetch(team: Team, robot: Robot) -> None:
    ball, meeting = team.ball, team.reading.ours.pos
    if is_incoming(team, robot):
        receive(team, robot, onto_carpet(team.field, meeting, WALL_ROOM), -unit(ball.vel), True)
        return
    to_wall = ball.pos - onto_carpet(team.field, ball.pos, WALL_ROOM)
    direction = unit(to_wall if to_wall != 0j else ball.pos - robot.pos)
    approach(team, robot, onto_carpet(team.field, meeting, BALL_RADIUS), direction).dribble = True


@compiled
def _carry(team: Team, robot: Robot) -> None:
    """Pull the ball off a wall backwards; elsewhere push it ahead."""
    ball, spot, spec = team.ball.pos, team.situation.focus, team.spec
    turns = onto_carpet(team.field, ball, WALL_ROOM) == ball and not within(ball, spot, 1.0)
    order = turn_to(team, robot, unit(spot - ball) if turns else robot.facing)
    order.dribble, order.max_spin = True, CARRY_SPIN
    acceleration = lesser(GRIP_SHARE * spec.grip, 0.7 * spec.acceleration)
    limits = Limits(lesser(CARRY_SPEED, spec.max_speed), acceleration)
    target = spot - order.facing * (spec.front + BALL_RADIUS)
    travel(team, robot, target, limits, Keepout(OPEN, OPEN, 0.0))


@compiled
def _back_away(team: Team, robot: Robot) -> None:
    situation, offset = team.situation, robot.pos - team.ball.pos
    own_kick = situation.ours and situation.restart == Restart.FREE_KICK
    gap = OWN_KICK_GAP if own_kick else STOP_BALL_GAP + 0.05
    turn_to(team, robot, robot.facing)
    if team.tick - team.attack.release_tick < SPIN_DOWN_TICKS:
        steer(team, robot, 0j)
    elif norm(offset) < OWN_KICK_GAP - 0.05:
        steer(team, robot, unit(offset) * BACK_AWAY_SPEED)
    else:
        limits = Limits(team.spec.max_speed, 0.8 * team.spec.acceleration)
        travel(
            team, robot, team.ball.pos + unit(offset) * gap, limits, Keepout(OPEN, OPEN, gap - 0.05)
        )
