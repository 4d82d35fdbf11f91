"""Ball placement: fetch the ball, from a wall or a goal too, carry it to its spot and back away."""

import math

from agents.motion.goal_walls import roomy_place, round_posts
from agents.motion.keepout import OPEN, PASSING_BALL_GAP, STOP_BALL_GAP, Keepout
from agents.motion.trajectory import Limits
from agents.skills.approach import TOUCH_SPEED, WAIT, approach
from agents.skills.move import full_limits, steer, travel, turn_to
from agents.skills.receive import is_incoming, receive
from agents.state import Team, has_dribbler, spec_of
from sim.ball import BALL_RADIUS
from sim.clock import ticks
from sim.contact.hull import REACH
from sim.field import onto_carpet
from sim.jit import compiled
from sim.referee.state import PLACEMENT_RADIUS, Restart
from sim.robot import Robot
from sim.vec import clamp, dot, lesser, local, norm, unit, within

CARRY_SPEED = 2.2  # m/s
PATH_GRIP = 0.55  # of the dribbler's grip that a path may use
RUN_UP = 0.3  # m from a ball at a wall, from where the robot drives straight at it
RUN_UP_WIDTH = 0.06  # m to each side of that line
AT_WALL = 0.1  # m; a ball this far from a roomy place is pulled straight out first
PRESSING_GAP = 0.02  # m from the hull
GRIP_TICKS, PRISE_TICKS = ticks(1.0), ticks(0.7)  # of trying each, in turn
PRISE_SPEED = 0.3  # m/s
SET_DOWN = 0.05  # m from the spot
SPIN_DOWN_TICKS = ticks(0.3)  # for the dribbler to stop before the robot backs away
BACK_AWAY_SPEED = 0.7  # m/s
OWN_KICK_GAP = 0.25  # m from the ball, before our own free kick
CARRY_SPIN = 2.5  # rad/s
PLACED, STILL_PLACED = 0.8 * PLACEMENT_RADIUS, 0.9 * PLACEMENT_RADIUS  # m from the spot
PUSH_SPEED = 0.9  # m/s of a ball that is pushed
ROLL_SHARE = 0.85  # of the speed that would roll it to its spot
ON_COURSE = 0.7  # cosine between a pushed ball's course and the way to its spot
LEAST_NUDGE = 0.08  # m/s
RESTING_SPEED = 0.15  # m/s


@compiled
def place_ball(team: Team, robot: Robot) -> None:
    """Think for the robot that places the ball."""
    placing, ball, spot = team.attack.placing, team.ball, team.situation.focus
    holds = robot.has_ball and has_dribbler(spec_of(team, robot))
    placed = within(ball.pos, spot, PLACED) and within(ball.vel, 0j, RESTING_SPEED)
    if placing.release_tick > team.situation.since and within(ball.pos, spot, STILL_PLACED):
        _back_away(team, robot)
    elif placed and (within(ball.pos, spot, SET_DOWN) or not holds):
        placing.release_tick = team.tick
        _back_away(team, robot)
    elif not has_dribbler(spec_of(team, robot)):
        placing.release_tick = 0
        _push(team, robot)
    elif robot.has_ball:
        placing.release_tick = placing.wedge_ticks = 0
        _carry(team, robot)
    elif not team.ball_met:
        placing.release_tick = 0
        _fetch(team, robot)


@compiled
def _push(team: Team, robot: Robot) -> None:
    """With no dribbler, nudge the ball along so that it would stop just short of its spot."""
    ball, spec, way = team.ball, spec_of(team, robot), team.situation.focus - team.ball.pos
    direction = unit(way)
    if norm(ball.vel) > RESTING_SPEED and dot(unit(ball.vel), direction) < ON_COURSE:
        turn_to(team, robot, direction)
        steer(team, robot, 0j)  # to chase it would be to push it further astray
        return
    behind = ball.pos - direction * REACH
    if roomy_place(team.field, behind) != behind:  # no room behind it: scrape it off the wall
        direction = unit(unit(ball.pos - roomy_place(team.field, behind)) * 0.15 + direction)
    rolling = lesser(math.sqrt(2.0 * team.ball_model.roll * norm(way)), PUSH_SPEED)
    gain = (ROLL_SHARE * rolling - dot(ball.vel, direction)) / (1.0 + spec.rebound)
    approach(
        team,
        robot,
        ball.pos,
        direction,
        clamp(gain, LEAST_NUDGE, TOUCH_SPEED) if gain > 0.0 else WAIT,
    )


@compiled
def _fetch(team: Team, robot: Robot) -> None:
    ball, meeting = team.ball, team.reading.ours.pos
    if is_incoming(team, robot):
        receive(team, robot, roomy_place(team.field, meeting), -unit(ball.vel), True)
        return
    to_wall = ball.pos - roomy_place(team.field, ball.pos)
    if _prises_out(team, robot, to_wall):
        return
    direction = unit(ball.pos - robot.pos) if to_wall == 0j else _square_on(unit(to_wall))
    offset = local(robot.pos - ball.pos, direction)
    lined_up = -RUN_UP - RUN_UP_WIDTH < offset.real < 0.0 and abs(offset.imag) < RUN_UP_WIDTH
    run_up = ball.pos - direction * RUN_UP
    via = round_posts(team.field, robot.pos, run_up)
    if lined_up or (to_wall == 0j and via == run_up):
        meeting = onto_carpet(team.field, meeting, BALL_RADIUS)
        approach(team, robot, meeting, direction, TOUCH_SPEED).dribble = True
    else:
        turn_to(team, robot, direction)
        travel(
            team, robot, via, full_limits(team, robot), Keepout(OPEN, OPEN, PASSING_BALL_GAP - 0.05)
        )


@compiled
def _square_on(to_walls: complex) -> complex:
    """Near a corner, face the nearer wall: a slanted dribbler does not reach a ball against it."""
    return unit(complex(to_walls.real**3, to_walls.imag**3))


@compiled
def _prises_out(team: Team, robot: Robot, to_wall: complex) -> bool:
    """A flat front does not reach right into a corner, so spin against the ball to shift it."""
    placing, offset = team.attack.placing, team.ball.pos - robot.pos
    pressing = to_wall != 0j and within(offset, 0j, REACH + PRESSING_GAP)
    placing.wedge_ticks = placing.wedge_ticks + 1 if pressing else 0
    if placing.wedge_ticks % (GRIP_TICKS + PRISE_TICKS) < GRIP_TICKS:
        return False
    side = 1.0 - 2.0 * (placing.wedge_ticks // (GRIP_TICKS + PRISE_TICKS) % 2)
    turn_to(team, robot, robot.facing * complex(0.0, side))
    steer(team, robot, unit(offset) * PRISE_SPEED)
    return True


@compiled
def _carry(team: Team, robot: Robot) -> None:
    """Pull the ball off a wall backwards; elsewhere push it ahead."""
    ball, spot, spec = team.ball.pos, team.situation.focus, spec_of(team, robot)
    off_wall = roomy_place(team.field, ball) - ball
    turns = off_wall == 0j and not within(ball, spot, 1.0)
    order = turn_to(team, robot, unit(spot - ball) if turns else robot.facing)
    order.dribble, order.max_spin = True, CARRY_SPIN
    acceleration = lesser(PATH_GRIP * spec.grip, 0.7 * spec.acceleration)
    limits = Limits(lesser(CARRY_SPEED, spec.max_speed), acceleration)
    via = round_posts(team.field, ball, spot)
    if norm(off_wall) > AT_WALL:  # dragged along a wall, it would be scraped off the dribbler
        via = ball + unit(off_wall) * RUN_UP
    target = via - order.facing * (spec.front + BALL_RADIUS)
    travel(team, robot, target, limits, Keepout(OPEN, OPEN, 0.0))


@compiled
def _back_away(team: Team, robot: Robot) -> None:
    situation, offset = team.situation, robot.pos - team.ball.pos
    own_kick = situation.ours and situation.restart == Restart.FREE_KICK
    gap = OWN_KICK_GAP if own_kick else STOP_BALL_GAP + 0.05
    turn_to(team, robot, robot.facing)
    if team.tick - team.attack.placing.release_tick < SPIN_DOWN_TICKS:
        steer(team, robot, 0j)
    elif norm(offset) < OWN_KICK_GAP - 0.05:
        steer(team, robot, unit(offset) * BACK_AWAY_SPEED)
    else:
        limits = Limits(spec_of(team, robot).max_speed, 0.8 * spec_of(team, robot).acceleration)
        travel(
            team, robot, team.ball.pos + unit(offset) * gap, limits, Keepout(OPEN, OPEN, gap - 0.05)
        )
