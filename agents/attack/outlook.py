"""How long the ball handler needs, from each of its states, to play the ball in a direction.

The choice goes by these times, and they come from the limits by which the skills move.
"""

import math

from agents.attack.state import Handling, Outlook
from agents.belief.timing import lunge
from agents.motion.control import SPIN_BRAKING_SHARE, ball_turn_limits
from agents.skills.approach import circling_rate
from agents.skills.receive import QUICK_SPIN, meeting_point
from agents.state import OUR_END, Team, has_dribbler, spec_of
from sim.axis import axis_time
from sim.ball import BALL_RADIUS, airborne, time_to_distance
from sim.clock import TICK
from sim.field import area_intrusion
from sim.jit import compiled
from sim.lanes import where
from sim.record import copy_into
from sim.robot import Robot, RobotSpec
from sim.vec import (
    NEVER,
    angle_between,
    clamp,
    cross,
    dot,
    greater,
    lesser,
    norm,
    norm2,
    ramp,
    unit,
    within,
)

CLOSE_RANGE = 0.45  # m within which the striker goes for the ball itself, not for where it will be
TRAP_TIME = 0.08  # s from a pass's arrival until the ball is seen to be held
BOUNCE_TIME = 0.5  # s until a robot with no dribbler is back at a ball that has bounced off it
AIMED = 0.02  # rad
AIM_TIME = 0.04  # s before the end of a turn at which the kick can be made
CIRCLING_ACCELERATION = 7.0  # rad/s^2, which accounts for backing off the ball and coming in again
RUN_UP_TIME = 0.35  # s at a restart, from deciding to kick until the ball leaves
LEISURE = 1.0  # s
TURN_PAST_RANGE = 0.36  # m from the ball; the striker does not turn the ball past a nearer robot
ONE_TOUCH_COSINE = 0.34  # a ball is played first time if it need turn by 70 degrees at most
OUT_OF_REACH = 0.1  # m inside our defense area
SIDESTEP_SHARE = 0.7  # of its acceleration that a receiver can count on for getting into place
LONG_WAIT = 5.0  # s
TURN_SLOWNESS = 0.5 + 0.5 / SPIN_BRAKING_SHARE  # a turn stops more gently than it starts


@compiled
def look_ahead(team: Team, robot: Robot, state: int, outlook: Outlook) -> None:
    """Fill in the Outlook of a striker in open play that is in one of the handler's states."""
    _hold_at(team, robot, team.ball.pos, outlook)
    if state == Handling.RECEIVE:
        _await_ball(team, robot, outlook)
    elif state == Handling.FETCH:
        if not within(robot.pos, team.ball.pos, CLOSE_RANGE):
            outlook.origin = team.reading.ours.pos
        outlook.arrival = lesser(team.reading.ours.time, LONG_WAIT)
        outlook.facing = unit(outlook.origin - robot.pos)
    else:
        outlook.spin = robot.spin
    find_challenger(team, outlook)


@compiled
def look_at_restart(team: Team, robot: Robot, outlook: Outlook) -> None:
    """The same for a striker that drives round a resting ball, which no one else may go for."""
    _hold_at(team, robot, team.situation.focus, outlook)
    outlook.arrival, outlook.facing = RUN_UP_TIME, unit(outlook.origin - robot.pos)
    outlook.turn_rate = circling_rate(spec_of(team, robot))
    outlook.turn_acceleration = CIRCLING_ACCELERATION


@compiled
def _hold_at(team: Team, robot: Robot, origin: complex, outlook: Outlook) -> None:
    spec = spec_of(team, robot)
    outlook.origin, outlook.arrival, outlook.settling = origin, 0.0, 0.0
    outlook.facing = outlook.present_facing = robot.facing
    outlook.incoming, outlook.spin, outlook.leisure = 0j, 0.0, LEISURE
    outlook.challenged, outlook.challenger_bearing = False, 0.0
    outlook.charging = max(team.players[robot.id].charged_tick - team.tick, 0) * TICK
    if has_dribbler(spec):
        outlook.turn_rate, outlook.turn_acceleration = ball_turn_limits(spec)
    else:
        outlook.turn_rate, outlook.turn_acceleration = circling_rate(spec), CIRCLING_ACCELERATION


@compiled
def _await_ball(team: Team, robot: Robot, outlook: Outlook) -> None:
    ball = team.ball
    outlook.origin, outlook.facing = meeting_point(team, robot), -unit(ball.vel)
    arrival = time_to_distance(ball, team.ball_model, norm(outlook.origin - ball.pos))
    outlook.arrival = lesser(arrival, LONG_WAIT)
    spec = spec_of(team, robot)
    too_fast = norm(ball.vel) - team.ball_model.roll * outlook.arrival - spec.catch_speed
    outlook.settling = settling_time(too_fast) if has_dribbler(spec) else BOUNCE_TIME
    if not airborne(ball) and outlook.charging <= outlook.arrival:
        outlook.incoming = outlook.facing
        outlook.drift = cross(outlook.facing, robot.pos + robot.vel * arrival - outlook.origin)


@compiled
def find_challenger(team: Team, outlook: Outlook) -> None:
    if area_intrusion(team.field, OUR_END, outlook.origin, 0.0) > OUT_OF_REACH:
        return
    least = NEVER
    for index in range(team.theirs.count):
        other = team.theirs.robots[index]
        stays_home = other.id == team.seen.referee.their_keeper_id and team.theirs.count > 1
        distance2 = norm2(other.pos + other.vel * 0.2 - outlook.origin)
        if distance2 < least and not stays_home:
            least, outlook.challenged = distance2, True
            copy_into(outlook.challenger, other)
    if outlook.challenged and within(outlook.challenger.pos, outlook.origin, TURN_PAST_RANGE):
        way = outlook.challenger.pos - outlook.origin
        outlook.challenger_bearing = angle_between(outlook.facing, way)


@compiled
def turn_angle(outlook: Outlook, direction: complex) -> float:
    """The turn to `direction`: the long way round, if the short one would pass the challenger."""
    angle, bearing = angle_between(outlook.facing, direction), outlook.challenger_bearing
    passes = (angle * bearing > 0.0) & (abs(angle) > abs(bearing) + 0.5) & (abs(bearing) > 0.5)
    return where(passes, angle - where(angle > 0.0, math.tau, -math.tau), angle)


@compiled
def turn_time(angle: float, spin: float, rate: float, acceleration: float) -> float:
    """The seconds until a robot that turns at `spin` is within a kick's tolerance of `angle`."""
    beyond = angle - clamp(angle, -AIMED, AIMED)
    return greater(
        axis_time(beyond, spin, rate, acceleration * (1.0 / TURN_SLOWNESS)) - AIM_TIME, 0.0
    )


@compiled
def time_to_face(outlook: Outlook, direction: complex) -> float:
    """The seconds from now until the striker has stopped the ball and faces along `direction`."""
    turning = turn_time(
        turn_angle(outlook, direction), outlook.spin, outlook.turn_rate, outlook.turn_acceleration
    )
    return outlook.arrival + outlook.settling + turning


@compiled
def is_on_first_time(outlook: Outlook, spec: RobotSpec, direction: complex) -> bool:
    """Whether the ball can be sent along `direction` as it arrives."""
    angle = angle_between(outlook.present_facing, direction)
    turning = turn_time(angle, 0.0, lesser(spec.max_spin, QUICK_SPIN), spec.spin_acceleration)
    stance = -cross(outlook.incoming, direction) * (spec.front + BALL_RADIUS)
    sidestep = SIDESTEP_SHARE * lunge(spec, outlook.arrival) + 0.5 * spec.dribbler_width
    in_time = (turning <= outlook.arrival + AIM_TIME) & (abs(stance - outlook.drift) < sidestep)
    return in_time & (dot(direction, outlook.incoming) > ONE_TOUCH_COSINE)


@compiled
def settling_time(too_fast: float) -> float:
    """The seconds in which a ball is brought under control that comes so many m/s too fast."""
    return TRAP_TIME + (BOUNCE_TIME - TRAP_TIME) * ramp(too_fast, 0.2, 1.2)
